"""Making and saving figures safely from any thread."""

import io
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import tzinfo

import matplotlib
from matplotlib import dates
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from floorline.output.formats import PNG, PictureFormat

DATA, ENVELOPE, EDGE, ESTIMATE = "#8c96a3", "#0072b2", "#d55e00", "#009e73"
EXCURSION = "#e69f00"

_STYLE = {
    "text.parse_math": False,  # a caller's $ is a dollar sign
    "svg.fonttype": "none",
    "svg.hashsalt": "floorline",  # the same request gives the same bytes
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.fontsize": 9,
}
# matplotlib's settings and font cache are global.
_LOCK = threading.Lock()

warnings.filterwarnings("ignore", "Glyph .* missing from")


class Canvas(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows it by this, even if pyplot was never imported."""
        return saved(self, PNG)


def new_figure(draw: Callable[[Figure], None], size: tuple[float, float]) -> Figure:
    with _styled():
        figure = Canvas(figsize=size, dpi=110, layout="constrained")
        draw(figure)
    return figure


def show_dates(axis: Axis, zone: tzinfo | None) -> None:
    locator = dates.AutoDateLocator(tz=zone)
    formatter = dates.ConciseDateFormatter(locator, tz=zone)
    # A bare day would seem to be in the month that the axis ends with.
    formatter.formats[2] = formatter.zero_formats[2] = "%d %b"
    formatter.offset_formats[2] = "%Y"
    axis.set(major_locator=locator, major_formatter=formatter)


def saved(figure: Figure, form: PictureFormat) -> bytes:
    out = io.BytesIO()
    with _styled():
        form.save(figure, out)
    return out.getvalue()


@contextmanager
def _styled() -> Iterator[None]:
    with _LOCK, matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        yield
