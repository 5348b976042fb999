"""Making and saving figures safely from any thread."""

import io
import threading
import warnings
from collections.abc import Callable

import matplotlib
from matplotlib.figure import Figure

from floorline.output.formats import PictureFormat

DATA, ENVELOPE, EDGE, ESTIMATE = "#8c96a3", "#0072b2", "#d55e00", "#009e73"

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


def figure_bytes(
    draw: Callable[[Figure], None], size: tuple[float, float], form: PictureFormat
) -> bytes:
    out = io.BytesIO()
    with _LOCK, matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        figure = Figure(figsize=size, dpi=110, layout="constrained")
        draw(figure)
        form.save(figure, out)
    return out.getvalue()
