"""The price now: its response, and the messages of its stream."""

from dataclasses import dataclass, field
from typing import Annotated

from pydantic import Field

from estimators.order_book.cleaning.counts import Cleaning
from estimators.order_book.results import Snapshot
from estimators.results import Caveat, Graded, WorstSeverity, not_yet
from floorline.problems import Problem
from floorline.schemas.base import Strict
from floorline.schemas.responses import Source

_Items = Field(min_length=1, fail_fast=True)


@dataclass(frozen=True, kw_only=True)
class PriceResponse(Graded):
    """The efficient price for each symbol, at each multiple of `every`."""

    prices: tuple[Snapshot, ...]
    """By symbol, then by time."""
    cleaning: Cleaning
    """What was left out, and why."""
    warnings: tuple[Caveat, ...]
    """Reasons to doubt the whole answer."""
    severity: WorstSeverity = field(default_factory=not_yet)
    """The worst of all the warnings, to gate on."""
    sources: tuple[Source, ...] | None = None
    """For files: how each was read."""


class Message(Strict):
    """One quote or several, or a flush."""

    time: (
        int
        | float
        | str
        | Annotated[list[int | float], _Items]
        | Annotated[list[str], _Items]
        | None
    ) = None
    bid: float | Annotated[list[float | None], _Items] | None = None
    ask: float | Annotated[list[float | None], _Items] | None = None
    bid_size: float | Annotated[list[float | None], _Items] | None = None
    ask_size: float | Annotated[list[float | None], _Items] | None = None
    symbol: str | Annotated[list[str], _Items] | None = None
    venue: str | Annotated[list[str], _Items] | None = None
    halted: bool | Annotated[list[bool], _Items] | None = None
    flush: bool | int | float | str | None = None


@dataclass(frozen=True, kw_only=True)
class Reply:
    """Each message gets one."""

    message: int
    """Which it answers, counted from 1."""
    prices: tuple[Snapshot, ...] | None = None
    """The snapshots that it made due."""
    error: Problem | None = None
    """In place of `prices`."""
    cleaning: Cleaning | None = None
    """After a flush: the counts since the connection opened."""
    warnings: tuple[Caveat, ...] | None = None
    """When one first applies."""
