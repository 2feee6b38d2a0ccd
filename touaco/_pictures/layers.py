"""Draws the layers of a Gantt chart."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path

from touaco._digest.chart import Layer
from touaco._model.arrays import Floats
from touaco._pictures.time_axis import Span

_MARKERS = {"✖": "X", "▼": "v"}
_POINTS_A_PIXEL = 0.75


def draw_layers(panels: Sequence[Axes], layers: Sequence[Layer], span: Span) -> dict[int, Artist]:
    """Returns the key's entry of each that shows in this span. All spans get one scale."""
    key, floor = dict[int, Artist](), np.zeros((0, 2))
    for order, layer in enumerate(layers):
        axes, width = panels[layer.panel], _POINTS_A_PIXEL * layer.width
        pen: dict[str, Any] = {"lw": width, "zorder": 2 + order / 1000}
        if layer.marks:
            marks = [mark for mark in layer.marks if span.begin <= mark[0] <= span.end]
            pen |= {"color": layer.fill, "mec": "white", "ms": 9, "clip_on": False}
            shown = axes.plot(*np.transpose(marks), _MARKERS[layer.sign], **pen) if marks else []
        elif layer.boxes:
            axes.update_datalim([(span.begin, y) for box in layer.boxes for y in box[2:4]])
            boxes = [box for box in layer.boxes if box[0] <= span.end and box[1] > span.begin]
            corners = np.reshape(boxes, (-1, 5))[:, [[0, 2], [0, 3], [1, 4], [1, 2]]]
            shown = _draw_shapes(axes, layer, list(corners), pen)
        else:
            edges, values = np.array(layer.edges), np.array(layer.values, float)
            axes.update_datalim([(span.begin, y) for y in (0, *values)])
            corners = np.transpose([np.repeat(edges, 2)[1:-1], np.repeat(values, 2)])
            curve = corners[np.repeat((edges[1:] > span.begin) & (edges[:-1] < span.end), 2)]
            floor = floor if layer.is_stacked else curve * [1, 0]
            area = [np.vstack([curve, floor[::-1]])] * bool(layer.fill)
            shown = _draw_shapes(axes, layer._replace(line=""), area, pen)
            shown += axes.plot(*curve.T, color=layer.line, dashes=layer.dash, **pen)
            floor = curve
        if layer.name and shown:
            key[order] = shown[0]
    return key


def _draw_shapes(axes: Axes, layer: Layer, shapes: list[Floats], pen: dict[str, Any]) -> list[Any]:
    """Returns their entry for the key, if there are any."""
    if not shapes:
        return []
    sign, ink = layer.pattern or ("", layer.line or "none")
    look: dict[str, Any] = pen | {"fc": layer.fill or "none", "ec": ink, "hatch": 3 * sign or None}
    look["lw"] *= bool(layer.line)
    paths = [Path(np.vstack([shape, shape[:1]]), closed=True) for shape in shapes]
    if sign:  # Matplotlib would render the pattern anew for each path.
        paths = [Path.make_compound_path(*paths)]
    axes.add_collection(PathCollection(paths, label=layer.name, **look), autolim=False)
    if layer.pattern or not layer.state:
        return [Patch(**look)]
    floor, first, last = np.subtract(layer.state, (layer.state[0] + max(layer.state)) / 2)
    corners = (-0.5, floor), (-0.5, first), (0.5, last), (0.5, floor), (0, 0)
    return [Line2D([], [], lw=0, color=layer.fill, marker=Path(corners, closed=True), ms=11)]
