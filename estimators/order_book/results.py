"""What `estimate_order_book` returns. Prices are in the caller's units."""

from dataclasses import dataclass, field
from typing import Literal

from estimators.gathering import Gathered, gathered
from estimators.order_book.cleaning.counts import Cleaning
from estimators.results import Caveat, ConfidenceInterval, Graded, WorstSeverity, not_yet

Status = Literal["ok", "stale", "crossed", "halted"]


@dataclass(frozen=True)
class SideEstimate:
    """What one side of the book says of the efficient price."""

    estimate: float
    """The time-averaged efficient price according to this side."""
    variance: float
    """With the tick, and this side's share of any disagreement between the sides."""
    standard_error: float
    """The square root of `variance`."""
    confidence_interval: ConfidenceInterval
    """An interval for the time-averaged efficient price."""
    block_size: float
    """The mean length of this side's blocks, in seconds."""
    n: int
    """Quotes that changed this side's price."""
    edge_points: int
    """Those on or beyond the envelope."""
    quote: float
    """This side's time-weighted mean quote."""


@dataclass(frozen=True)
class Volatility:
    """The square root of the efficient price's integrated variance over a window."""

    value: float
    """In the units of price."""
    low: float
    """The lower confidence limit."""
    high: float
    """The upper one."""


@dataclass(frozen=True)
class Last:
    """The end of a window."""

    bid: float | None
    """The bid that stood; null if none did."""
    ask: float | None
    """The same for the ask."""
    price: float | None
    """The efficient price then: the mid, unless the spread is wide."""


@dataclass(frozen=True, kw_only=True)
class Window:
    """One symbol in one window. Where no quote stands the numbers are null, with a warning."""

    symbol: str | None
    """Null where the data name none."""
    start: float | str
    """ISO 8601 for dates and epoch times; otherwise a number in the unit of `time`."""
    end: float | str
    """Like `start`."""
    n: int
    """Rows in which a price changed."""
    estimate: float | None
    """The efficient price, averaged over time."""
    variance: float | None
    """With clustering, the tick and the disagreement between the sides."""
    standard_error: float | None
    """The square root of `variance`."""
    confidence_interval: ConfidenceInterval | None
    """Within the time-weighted bid and ask, unless quotes are rare or old."""
    block_size: float | None
    """The mean block length, in seconds."""
    bid: SideEstimate | None
    """The bids' own result."""
    ask: SideEstimate | None
    """The asks' own result."""
    mid: float | None
    """The time-weighted mid price."""
    spread: float | None
    """The time-weighted spread."""
    volatility: Volatility | None
    """Null where the quotes are too few."""
    last: Last | None
    """The quotes and the price at the window's end."""
    tick_size: float
    """The tick that was given or detected; zero for none."""
    warnings: tuple[Caveat, ...]
    """Reasons to doubt this window's answer."""


@dataclass(frozen=True)
class WindowName:
    """Which window."""

    symbol: str | None
    """Null where the data name none."""
    start: float | str
    """As the window has it."""


@dataclass(frozen=True, kw_only=True)
class WindowWarning(Gathered):
    """A warning that one window has, or several."""

    windows: tuple[WindowName, ...]
    """The first 20 that have it."""


@dataclass(frozen=True, kw_only=True)
class OrderBookEstimate(Graded):
    """The efficient price for each symbol and window."""

    windows: tuple[Window, ...]
    """By symbol, then by time."""
    cleaning: Cleaning
    """What was left out, and why."""
    warnings: tuple[Caveat, ...]
    """About the quotes as a whole."""
    window_warnings: tuple[WindowWarning, ...] = field(default_factory=not_yet)
    """Those of the windows, once for each code and severity."""
    severity: WorstSeverity = field(default_factory=not_yet)
    """The worst of all the warnings, with the windows', to gate on."""

    def __post_init__(self) -> None:
        found = tuple(
            WindowWarning(**fields, windows=tuple(WindowName(*name) for name in names))
            for fields, names in gathered(((w.symbol, w.start), w.warnings) for w in self.windows)
        )
        object.__setattr__(self, "window_warnings", found)
        self._grade((*self.warnings, *found))


@dataclass(frozen=True, slots=True)
class Snapshot:
    """One symbol at one time, from the rows at or before it."""

    symbol: str | None
    """Null where the data name none."""
    time: float | str
    """ISO 8601 for dates and epoch times; otherwise a number in the unit of `time`."""
    price: float | None
    """The efficient price. Null before the first valid quote."""
    low: float | None
    """From here to `high` is a band, not a confidence interval. Null before the first bid."""
    high: float | None
    """Null before the first ask."""
    bid: float | None
    """The bid that stands; null if none does."""
    ask: float | None
    """The same for the ask."""
    status: Status
    """`stale` if no quote stands, the last row is doubted, or the feed is silent or frozen."""
    forecast: float | None
    """With `horizon`: the mid that is expected so much later. Without a mid it is `price`."""
