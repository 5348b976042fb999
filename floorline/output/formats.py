"""The forms that an answer can take. A new one is an entry in `TABLES` or `PICTURES`.

The routes, the spec and the command's flags all go by these. `--help` does too, so nothing heavy is
imported here.
"""

from __future__ import annotations

import io
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, BinaryIO

if TYPE_CHECKING:
    import polars as pl
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Format:
    media_type: str
    suffix: str | None
    """None if the command does not write it."""


@dataclass(frozen=True)
class TableFormat(Format):
    write: Callable[[pl.DataFrame, BinaryIO], object]

    def to_bytes(self, frame: pl.DataFrame) -> bytes:
        out = io.BytesIO()
        self.write(frame, out)
        return out.getvalue()


@dataclass(frozen=True)
class PictureFormat(Format):
    save: Callable[[Figure, BinaryIO], object]


def by_suffix(formats: Iterable[Format]) -> dict[str, Format]:
    return {form.suffix: form for form in formats if form.suffix}


def _write_csv(frame: pl.DataFrame, out: BinaryIO) -> None:
    import polars as pl

    from floorline.output.formulas import inert

    texts = frame.select(pl.col(pl.String))
    guarded = frame.with_columns(inert(column, is_quoted=True) for column in texts)
    # The header can hold the caller's names too.
    header = inert(pl.Series(frame.columns), is_quoted=True)
    pl.DataFrame([header.to_list()], orient="row").write_csv(out, include_header=False)
    guarded.write_csv(out, include_header=False)


def _write_parquet(frame: pl.DataFrame, out: BinaryIO) -> None:
    frame.write_parquet(out)


def _write_arrow(frame: pl.DataFrame, out: BinaryIO, stream: bool = False) -> None:
    import polars as pl

    write = frame.write_ipc_stream if stream else frame.write_ipc
    write(out, compat_level=pl.CompatLevel.oldest())


def _save_svg(figure: Figure, out: BinaryIO) -> None:
    figure.savefig(out, format="svg", metadata={"Date": None, "Creator": None})


def _save_png(figure: Figure, out: BinaryIO) -> None:
    figure.savefig(out, format="png", metadata={"Software": None})


JSON = Format("application/json", ".json")
CSV = TableFormat("text/csv", ".csv", _write_csv)
PARQUET = TableFormat("application/vnd.apache.parquet", ".parquet", _write_parquet)
ARROW = TableFormat("application/vnd.apache.arrow.file", ".arrow", _write_arrow)
ARROW_STREAM = TableFormat(
    "application/vnd.apache.arrow.stream", None, partial(_write_arrow, stream=True)
)
SVG = PictureFormat("image/svg+xml", ".svg", _save_svg)
PNG = PictureFormat("image/png", ".png", _save_png)

# Where Accept allows several, the first is chosen.
TABLES = (CSV, PARQUET, ARROW, ARROW_STREAM)
PICTURES = (SVG, PNG)
