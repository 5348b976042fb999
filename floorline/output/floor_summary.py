"""A floor as text: its sentences, and then its changes and excursions. Groups get a table."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from floorline.output.floor_sentences import Sentences, rounded
from floorline.output.text import aligned, real_codes
from floorline.problems import shorten
from floorline.schemas.floor import FloorGroupsResponse, FloorResponse

_WIDTH = 100
# Of the largest, and of the latest.
_CHANGES_SHOWN, _EXCURSIONS_SHOWN = 5, 3
_REST = "--json or to_dict()"


def floor_lines(floor: FloorResponse) -> Iterator[str]:
    own = Sentences.of(floor, floor.side, floor.source)
    for sentence in (own.latest(), own.changes(), own.drift(), own.mean(), own.meaning()):
        yield textwrap.fill(sentence, _WIDTH, break_on_hyphens=False)
    if len(floor.changes) > 1:
        yield from _changes(own, floor.lists_changes)
    if floor.excursions:
        yield from _excursions(own)
    if curve := floor.curve:
        points = zip(curve.x, curve.y, curve.low, curve.high, strict=True)
        rows = ((own.scale.cell(x), *rounded(y, low, high)) for x, y, low, high in points)
        yield from ("", *aligned((own.scale.heading, own.noun, "low", "high"), rows))
    yield ""


def floor_group_lines(document: FloorGroupsResponse) -> Iterator[str]:
    rows, failures, told = [], [], {}
    for group in document.groups:
        label = shorten(group.group or "(none)")
        if group.result is None:
            failures.append(f"{label} has no answer: {group.error and group.error.detail}")
            continue
        told[label] = own = Sentences.of(group.result, document.side, document.source)
        rows.append((label, *_group_cells(own)))
    for first in list(told.values())[:1]:
        since = "since (UTC)" if first.scale.kind == "date" else f"since {first.scale.name}"
        header = (
            "group",
            f"{first.noun} now",
            since,
            "changes",
            "last change",
            "drift",
            "warnings",
        )
        yield from (*aligned(header, rows), first.meaning())
    yield from failures
    for label, own in told.items():
        if document.lists_changes and own.floor.changes:
            yield from _changes(own, True, f"The changes of {label}:")
    yield ""


def _group_cells(own: Sentences) -> tuple[object, ...]:
    floor, last = own.floor, "-"
    for change in floor.changes[-1:]:
        last = own.amount(change.size, change.confidence_interval, signed=True)
        last += ", provisional" * change.provisional
    return (
        own.amount(floor.latest.estimate, floor.latest.confidence_interval),
        own.scale.cell(floor.latest.since),
        len(floor.changes),
        last,
        own.drift_amount() if own.drifts else "none seen" if floor.drift else "-",
        " ".join(real_codes(floor.warnings)) or "-",
    )


def _changes(own: Sentences, lists_all: bool, title: str = "Its changes:") -> Iterator[str]:
    changes = shown = own.floor.changes
    if not lists_all:
        shown = _largest_and_latest(changes, lambda change: abs(change.size), _CHANGES_SHOWN)
    if len(shown) < len(changes):
        title = f"Its largest and latest changes; --list-changes shows all {len(changes):,}:"
    rows = (
        (
            own.scale.cell(change.at),
            own.amount(change.size, change.confidence_interval, signed=True)
            + ", provisional" * change.provisional,
        )
        for change in shown
    )
    yield from ("", title, *aligned((own.scale.heading, "change"), rows))


def _excursions(own: Sentences) -> Iterator[str]:
    excursions = own.floor.excursions or ()
    shown = _largest_and_latest(excursions, lambda excursion: excursion.n, _EXCURSIONS_SHOWN)
    count = f"{len(excursions):,} excursions" if len(excursions) > 1 else "one excursion"
    title = f"It passes {'under' if own.side == 'lower' else 'over'} {count}"
    if len(shown) < len(excursions):
        title += f". These are the longest and the latest; {_REST} lists all"
    rows = ((own.scale.cell(e.start), own.scale.cell(e.end), f"{e.n:,}") for e in shown)
    yield from ("", f"{title}:", *aligned((f"from {own.scale.heading}", "to", "rows"), rows))


def _largest_and_latest(
    items: Sequence[Any], size: Callable[[Any], float], count: int
) -> tuple[Any, ...]:
    """In their own order. The largest are taken from those before the latest."""
    earlier, latest = items[:-count], items[-count:]
    largest = sorted(range(len(earlier)), key=lambda k: -size(earlier[k]))[:count]
    return *(earlier[k] for k in sorted(largest)), *latest
