"""The figure of the paper's simulation study."""

from collections.abc import Sequence
from itertools import product

from matplotlib.figure import Figure

from estimators.study import METHODS, MODELS, StudyRow
from floorline.output.formats import PictureFormat
from floorline.output.pictures.canvas import DATA, EDGE, ENVELOPE, ESTIMATE, new_figure, saved

_LOOKS = {
    "block": ("block", EDGE, "-"),
    "holder": ("MLE", ENVELOPE, "-"),
    "monotone": ("monotone MLE", ESTIMATE, "-"),
    "smooth": ("smooth", "#cc79a7", "-"),
    "plug_in": ("uncorrected plug-in", "black", "--"),
    "mean": ("mean of y - 1/rate", DATA, "--"),
}


def draw_study(rows: Sequence[StudyRow], form: PictureFormat) -> bytes:
    def draw(figure: Figure) -> None:
        panels = figure.subplots(3, 4, sharex=True, sharey="row")
        for column, (curve, model) in zip(panels.T, product(METHODS, MODELS), strict=True):
            for method, (label, colour, line) in _LOOKS.items():
                own = [r for r in rows if (r.curve, r.model, r.method) == (curve, model, method)]
                measures = (
                    [r.rmse for r in own],
                    [r.bias / r.rmse for r in own],
                    [100 * r.coverage for r in own],
                )
                for axes, values in zip(column, measures, strict=True):
                    axes.plot(
                        [r.n for r in own], values, line, color=colour, marker=".", label=label
                    )
            column[0].set(title=f"{curve}, {model}", xscale="log", yscale="log")
            column[2].set(xlabel="n", ylim=(85, 100))
            column[2].axhline(95, color="black", lw=0.5)
        for axes, label in zip(
            panels[:, 0], ("RMSE", "bias / RMSE", "coverage %, from 85"), strict=True
        ):
            axes.set_ylabel(label)
        panels[0, 0].yaxis.set_major_formatter("{x:g}")
        panels[0, 0].yaxis.set_minor_formatter("")
        panels[0, 0].xaxis.set_major_formatter("{x:,.0f}")
        panels[0, 0].xaxis.set_minor_formatter("")
        figure.legend(
            *panels[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=6
        )

    return saved(new_figure(draw, (12, 8)), form)
