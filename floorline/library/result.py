"""What the functions return."""

import json
from collections.abc import Callable, Sequence
from dataclasses import fields
from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from floorline.answer import Scene
from floorline.library.errors import as_estimation_errors
from floorline.operations.drawing import PLOT_ONLY
from floorline.output.render import to_json
from floorline.output.summary import summarise
from floorline.output.tables import flatten, has_the_rows_sent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# What a prompt or a notebook shows of a long summary. The warnings stand at its end.
_FIRST_LINES, _LAST_LINES = 30, 30


class Result:
    """An answer. Its attributes are the fields of the service's response, such as `estimate`,
    `confidence_interval` and `warnings`, or `groups`, `firms`, `windows` or `prices`.

    It prints as the command's summary.
    """

    __slots__ = ("_index", "_response", "_scenes")

    def __init__(
        self, response: Any, scenes: Callable[[str | None], Sequence[Scene]], index: Any
    ) -> None:
        self._response, self._scenes, self._index = response, scenes, index

    def to_dict(self) -> dict[str, Any]:
        """The service's JSON response."""
        return dict(json.loads(to_json(self._response)))

    def to_polars(self) -> pl.DataFrame:
        """A row for each group, weight, window, snapshot, change or firm, or `fitted` row."""
        return flatten(self._response).clone()

    def to_pandas(self) -> Any:
        """The table of `to_polars`. Firms and `fitted` rows keep a pandas input's index."""
        if find_spec("pandas") is None:
            raise ImportError("to_pandas needs pandas; install it, or use to_polars")
        table = self.to_polars().to_pandas()
        if self._index is None or not has_the_rows_sent(self._response):
            return table
        return table.set_axis(self._index)

    def plot(self, path: str | PathLike[str] | None = None, *, only: object = None) -> "Figure":
        """The command's picture, as a matplotlib figure. With `path` it is also saved there.

        `only` names the one group or symbol to draw, which more than 12 need.
        """
        from floorline.output.pictures.panels import scenes_figure  # matplotlib is slow to import

        with as_estimation_errors({PLOT_ONLY: "only"}):
            figure = scenes_figure(self._scenes(None if only is None else str(only)))
        if path is not None:
            figure.savefig(Path(path).expanduser())
        return figure

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in (own := self._fields()):
            raise AttributeError(f"this result has no field {name!r}; it has {', '.join(own)}")
        return getattr(self._response, name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._fields()]

    def __str__(self) -> str:
        return summarise(self._response).removesuffix("\n")

    def __repr__(self) -> str:
        lines = str(self).split("\n")
        if (more := len(lines) - _FIRST_LINES - _LAST_LINES) > 1:
            lines[_FIRST_LINES:-_LAST_LINES] = [f"... {more:,} more lines, which print() shows"]
        return "\n".join(lines)

    def _fields(self) -> list[str]:
        return [field.name for field in fields(self._response) if field.repr]
