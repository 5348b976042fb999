"""A floor in plain sentences."""

import math
from dataclasses import dataclass
from typing import Self

from estimators.options import Side
from estimators.results import ConfidenceInterval
from floorline.output.x_scale import XScale
from floorline.schemas.floor import FloorResult
from floorline.schemas.responses import Source

_MOST_DIGITS = 12


@dataclass(frozen=True)
class Sentences:
    floor: FloorResult
    side: Side
    scale: XScale
    unit: str | None

    @classmethod
    def of(cls, floor: FloorResult, side: Side, source: Source | None) -> Self:
        unit = (source.units or {}).get("y") if source else None
        return cls(floor, side, XScale.of(source, floor.extent), unit)

    @property
    def noun(self) -> str:
        return "floor" if self.side == "lower" else "ceiling"

    @property
    def drifts(self) -> bool:
        limits = self.floor.drift and self.floor.drift.confidence_interval
        return bool(limits and not limits.low <= 0 <= limits.high)

    def latest(self) -> str:
        latest = self.floor.latest
        level = self.amount(latest.estimate, latest.confidence_interval)
        if self._is_unseen():
            return f"The {self.noun} was {level} when last seen. The last rows do not show it."
        if self._has_held_since_a_change():
            return f"The {self.noun} is {level}, since {self.scale.words(latest.since)}."
        return f"The {self.noun} is {level} at the last row."

    def changes(self) -> str:
        changes = self.floor.changes
        if not changes:
            return (
                f"No change of level was found since {self.scale.words(self.floor.latest.since)}."
            )
        last, count = changes[-1], len(changes)
        size = self.amount(last.size, last.confidence_interval, signed=True)
        times = {1: "once,", 2: "twice, last"}.get(count, f"{count:,} times, last")
        when = "" if self._has_held_since_a_change() else f", {self.scale.when(last.at)}"
        doubt = " That change is provisional: few rows follow it, and it may not last."
        return f"It changed {times} by {size}{when}.{doubt * last.provisional}"

    def drift(self) -> str:
        if self.floor.drift is None:
            return "Its drift cannot be told, since no level spans two values of x."
        _, low, high, period = self.drift_numbers()
        opening = "Between changes it" if self.floor.changes else "It"
        if self.drifts:
            return f"{opening} drifts by {self.drift_amount()}."
        rate = f"{self._with_unit(high)} {period}"
        return f"{opening} does not drift, though {low} to {rate} is still possible."

    def mean(self) -> str:
        level = self.amount(self.floor.estimate, self.floor.confidence_interval)
        return f"Its mean over {self.floor.n:,} rows is {level}."

    def meaning(self) -> str:
        share = f"{100 * float(self.floor.parameters['quantile'].value):g}%"  # type: ignore[arg-type]
        beyond = "below" if self.side == "lower" else "above"
        return (
            f"The {self.noun} is the curve with {share} of the rows {beyond} it. Ranges are "
            f"{100 * self.floor.confidence_interval.level:g}% intervals."
        )

    def amount(self, value: float, interval: ConfidenceInterval, signed: bool = False) -> str:
        middle, low, high = rounded(value, interval.low, interval.high, signed)
        return f"{self._with_unit(middle)} ({low} to {high})"

    def drift_amount(self) -> str:
        slope, low, high, period = self.drift_numbers()
        return f"{self._with_unit(slope)} {period} ({low} to {high})"

    def drift_numbers(self) -> tuple[str, str, str, str]:
        """The slope, its limits, and the period that they are for."""
        assert self.floor.drift
        limits, (length, period) = self.floor.drift.confidence_interval, self.scale.period()
        slope, low, high = (
            length * v for v in (self.floor.drift.estimate, limits.low, limits.high)
        )
        return *rounded(slope, low, high, signed=True), period

    def _has_held_since_a_change(self) -> bool:
        """Unless a drift or a small step has set it apart from a segment's mean since then."""
        latest = self.floor.latest
        now = latest.confidence_interval
        means = (s.confidence_interval for s in self.floor.segments or () if s.end >= latest.since)
        has_held = all(own.low <= now.high and now.low <= own.high for own in means)
        return bool(self.floor.changes) and has_held and not self._is_unseen()

    def _is_unseen(self) -> bool:
        return any(own.code == "latest_unseen" for own in self.floor.warnings)

    def _with_unit(self, number: str) -> str:
        return f"{number} {self.unit}" if self.unit else number


def rounded(value: float, low: float, high: float, signed: bool = False) -> tuple[str, str, str]:
    """To the first digit of half the interval's width, or for a wide one to its second.

    With `signed`, a limit keeps enough digits to show on which side of zero it lies.
    """
    size, width = max(abs(low), abs(high)), high - low
    steps = [width / 2, *(abs(limit) for limit in (low, high) if signed)]
    step = max(min((own for own in steps if own > 0), default=0), width / 1000 or size / 1000)
    if step >= 1:  # 250 for 247 would only look coarse
        step = min(step, max(size / 100, width / 10))
    step = max(step, size * 10.0**-_MOST_DIGITS)
    decimals = -math.floor(math.log10(step)) if 0 < step < math.inf else 0

    def text(number: float) -> str:
        number = round(number, decimals) + 0.0  # without the sign of a negative zero
        sign = "+" if signed and number else ""
        is_unwieldy = decimals > _MOST_DIGITS or size >= 1e15
        return f"{number:{sign}.13g}" if is_unwieldy else f"{number:{sign},.{max(decimals, 0)}f}"

    return text(value), text(low), text(high)
