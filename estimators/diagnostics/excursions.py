"""High stretches that the curve passes under."""

from collections.abc import Iterator

from estimators.results import Caveat
from estimators.selection.findings import Findings
from estimators.selection.screening import Screened


def excursions_skipped(found: Findings) -> Iterator[Caveat]:
    return passed_under(found.rows)


def passed_under(rows: Screened) -> Iterator[Caveat]:
    if excursions := rows.excursions:
        longest = max(excursions, key=lambda own: own.n)
        yield Caveat(
            "excursions_skipped",
            f"The curve passes under {len(excursions):,} high stretch(es) with "
            f"{sum(own.n for own in excursions):,} rows, whose scatter is not the floor's, as with "
            f"warm-up, timeouts or a queue. The longest runs from x = {longest.start:.13g} to "
            f"{longest.end:.13g}. If the floor itself moved there, give excursions follow.",
        )
