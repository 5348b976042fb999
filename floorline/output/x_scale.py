"""A series' x as its owner knows it: a date, a time on a clock, a row's number or a number."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Literal, Self

import numpy as np

from estimators.common.arrays import Floats
from floorline.output.text import date_origin
from floorline.problems import shorten
from floorline.schemas.floor import Extent
from floorline.schemas.responses import Source

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MINUTE, _HOUR, _DAY = 60, 3600, 86_400
_SECONDS_IN = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1, "min": _MINUTE, "h": _HOUR, "d": _DAY}
_PERIODS = {
    "a year": 365.25 * _DAY,
    "a day": _DAY,
    "an hour": _HOUR,
    "a minute": _MINUTE,
    "a second": 1,
}
# strftime's would follow the caller's locale.
_MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


@dataclass(frozen=True)
class XScale:
    kind: Literal["date", "clock", "row", "number"]
    extent: Extent
    name: str = "x"
    unit: str | None = None
    origin: float = 0
    """What x = 0 stands for: seconds from 1970 for a date, and from 0:00 for a clock."""

    @classmethod
    def of(cls, source: Source | None, extent: Extent) -> Self:
        if extent.rows is not None:
            return cls("row", extent, "row")
        if source is None:
            return cls("number", extent)
        name, unit = shorten(source.used["x"]), (source.units or {}).get("x")
        if source.x_unit and source.x_origin:
            origin = datetime.fromisoformat(source.x_origin).timestamp()
            is_dated = date_origin(source) or extent.last > _PERIODS["a year"]
            return cls("date" if is_dated else "clock", extent, name, "s", origin)
        origin = int(source.x_origin or 0)
        if source.x_is_epoch and unit:
            scale = cls("date", extent, name, unit, origin * _SECONDS_IN[unit])
            # Only the first rows were seen to be epoch times.
            if np.abs(scale.place(np.array(extent[:2]))).max() < 1e10:
                return scale
        return cls("number", extent, name, unit, origin)

    def place(self, x: Floats) -> Floats:
        """In seconds for a date or a clock. Numbers stay apart from an origin too long for them."""
        if self.kind == "row":
            n, rows = self.extent.n, self.extent.rows
            return np.asarray(np.interp(x * n - 1, np.arange(n), rows))
        step: float = _SECONDS_IN.get(self.unit or "s", 1)
        return x if self.kind == "number" else self.origin + x * step

    def moment(self, x: float) -> datetime | None:
        return _EPOCH + timedelta(seconds=self._at(x)) if self.kind == "date" else None

    def words(self, x: float) -> str:
        """For a sentence, after "since"."""
        if moment := self.moment(x):
            day = f"{moment.day} {_MONTHS[moment.month - 1]} {moment.year}"
            return f"{day}, {clock} UTC" if (clock := self._clock(moment)) else day
        if self.kind == "number":
            return f"{self.name} = {self.cell(x)}"
        return f"row {self.cell(x)}" if self.kind == "row" else self.cell(x)

    def when(self, x: float) -> str:
        return f"{'on' if self.kind == 'date' else 'at'} {self.words(x)}"

    def cell(self, x: float) -> str:
        """For a column under `heading`."""
        if moment := self.moment(x):
            return f"{moment:%Y-%m-%d} {self._clock(moment)}".rstrip()
        if self.kind == "clock":
            return clock_text(self._at(x), with_fraction=self._span() < _MINUTE)
        if self.kind == "row":
            return f"{round(self._at(x)):,}"
        return str(int(self.origin) + round(x)) if self.origin else f"{x:.10g}"

    @property
    def heading(self) -> str:
        return f"{self.name} (UTC)" if self.kind == "date" else self.name

    def period(self) -> tuple[float, str]:
        """The longest usual stretch that the series half spans: its length in x, and its name."""
        if seconds := _SECONDS_IN.get(self.unit or ""):
            name = next((n for n, own in _PERIODS.items() if own <= 2 * self._span()), "a second")
            return _PERIODS[name] / seconds, name
        if self.kind == "row":
            rows = 10 ** math.floor(math.log10(self.extent.n))
            return rows / self.extent.n, f"per {rows:,} rows" if rows > 1 else "per row"
        length = 10.0 ** math.floor(math.log10(self.extent.last - self.extent.first or 1))
        if length == 1:
            return length, f"per {self.unit or f'unit of {self.name}'}"
        return length, f"per {length:,.12g} {self.unit or f'of {self.name}'}"

    def _at(self, x: float) -> float:
        return float(self.place(np.array([x]))[0])

    def _span(self) -> float:
        """In seconds."""
        return (self.extent.last - self.extent.first) * _SECONDS_IN[self.unit or "s"]

    def _clock(self, moment: datetime) -> str:
        """As fine as the rows are apart, or nothing for whole days."""
        step = self._span() / max(self.extent.n - 1, 1)
        if self._span() < _MINUTE and step < 1:
            return f"{moment:%H:%M:%S.%f}"[:-3]
        if step < _MINUTE:
            return f"{moment:%H:%M:%S}"
        return "" if step >= _DAY and moment.timestamp() % _DAY == 0 else f"{moment:%H:%M}"


def clock_text(seconds: float, with_fraction: bool) -> str:
    """A time of day or a duration, with the whole days in front."""
    whole, milliseconds = divmod(round(abs(seconds) * 1000), 1000)
    text = f"{whole % _DAY // _HOUR:02}:{whole % _HOUR // _MINUTE:02}:{whole % _MINUTE:02}"
    text = f"{whole // _DAY}d {text}" if whole >= _DAY else text
    text = f"{text}.{milliseconds:03}" if with_fraction else text
    return f"-{text}" if seconds < 0 else text
