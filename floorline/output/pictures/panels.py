"""One figure, with a row of panels for each scene."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from estimators import Estimate
from floorline.answer import EfficiencyScene, FloorScene, QuoteScene, Scene
from floorline.output.pictures.boundary import draw_boundary, draw_ladder
from floorline.output.pictures.canvas import new_figure
from floorline.output.pictures.efficiency import draw_by_size, draw_ranking
from floorline.output.pictures.floor import draw_floor
from floorline.output.pictures.order_book import draw_quotes
from floorline.problems import invalid


def scenes_figure(scenes: Sequence[Scene]) -> Figure:
    if not scenes:
        raise invalid("group_by", "no group could be estimated, so there is nothing to draw")
    columns = 1 + any(map(_has_side_panel, scenes))

    def draw(figure: Figure) -> None:
        panels = figure.subplots(len(scenes), columns, squeeze=False, width_ratios=[2, 1][:columns])
        for scene, row in zip(scenes, panels, strict=True):
            _draw(scene, row)
        drawn = {
            label: handle
            for axes in panels[:, 0]
            for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
        across = len(drawn) if len(drawn) <= 7 else 5
        figure.legend(drawn.values(), drawn, loc="outside lower center", ncols=across)

    height = 5.0 if len(scenes) == 1 else 3.0 * len(scenes)
    return new_figure(draw, (12.0 if columns > 1 else 9.0, height))


def _has_side_panel(scene: Scene) -> bool:
    ladder = getattr(getattr(scene, "result", None), "ladder", None)
    return isinstance(scene, EfficiencyScene) or ladder is not None


def _draw(scene: Scene, panels: Sequence[Axes]) -> None:
    if isinstance(scene, QuoteScene):
        draw_quotes(panels[0], scene)
    elif isinstance(scene, FloorScene):
        draw_floor(panels[0], scene)
    elif isinstance(scene, EfficiencyScene):
        draw_ranking(panels[0], scene)
        draw_by_size(panels[1], scene)
    else:
        draw_boundary(panels[0], scene)
        if isinstance(scene.result, Estimate) and scene.result.ladder:
            draw_ladder(panels[1], scene.result)
