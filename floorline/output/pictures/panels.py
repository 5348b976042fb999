"""One figure, with a row of panels for each scene."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from estimators import Estimate
from floorline.answer import FloorScene, QuoteScene, Scene
from floorline.output.pictures.boundary import draw_boundary, draw_ladder
from floorline.output.pictures.canvas import new_figure
from floorline.output.pictures.floor import draw_floor
from floorline.output.pictures.order_book import draw_quotes
from floorline.problems import invalid


def scenes_figure(scenes: Sequence[Scene]) -> Figure:
    if not scenes:
        raise invalid("group_by", "no group could be estimated, so there is nothing to draw")
    ladders = [
        getattr(getattr(scene, "result", None), "ladder", None) is not None for scene in scenes
    ]

    def draw(figure: Figure) -> None:
        panels = figure.subplots(
            len(scenes), 1 + any(ladders), squeeze=False, width_ratios=[2, 1][: 1 + any(ladders)]
        )
        for scene, row in zip(scenes, panels, strict=True):
            if isinstance(scene, QuoteScene):
                draw_quotes(row[0], scene)
                continue
            if isinstance(scene, FloorScene):
                draw_floor(row[0], scene)
                continue
            draw_boundary(row[0], scene)
            if isinstance(scene.result, Estimate) and scene.result.ladder:
                draw_ladder(row[1], scene.result)
        drawn = {
            label: handle
            for axes in panels[:, 0]
            for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
        columns = len(drawn) if len(drawn) <= 7 else 5
        figure.legend(drawn.values(), drawn, loc="outside lower center", ncols=columns)

    height = 5.0 if len(scenes) == 1 else 3.0 * len(scenes)
    return new_figure(draw, (12.0 if any(ladders) else 9.0, height))
