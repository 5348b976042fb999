"""Last rows that say nothing of the floor, so that `latest` is out of date."""

from collections.abc import Iterator

from estimators.results import Caveat
from estimators.selection.screening import Screened
from estimators.survey.rows import SHORTEST_PIECE


def unseen_end(rows: Screened) -> Iterator[Caveat]:
    if rows.sentinels.size:
        marks = rows.sent.n - int(rows.sent.x.searchsorted(rows.whole.x[-1], side="right"))
        yield from lost_end(marks)
    for last in rows.excursions[-1:]:
        if last.end == rows.whole.x[-1] and last.n >= SHORTEST_PIECE:
            yield Caveat(
                "latest_unseen",
                f"The last {last.n:,} rows were taken for an excursion, so the answer gives the "
                "floor as it was before them. If the floor itself has moved, give "
                '`excursions="follow"`.',
            )


def lost_end(count: int) -> Iterator[Caveat]:
    """Fewer rows could not have shown a new level anyway."""
    if count >= SHORTEST_PIECE:
        yield Caveat(
            "latest_unseen",
            f"The last {count:,} rows have no value, so the answer gives the floor as it was "
            "before them. Check for an outage.",
        )
