"""What an oven does between its batches, in a Gantt chart. Shapes differ as well as colours."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.path import Path

from touaco._digest.timeline import oven_states
from touaco._pictures.time_axis import Span
from touaco._verify.check import Audit


class _Look(NamedTuple):
    """The heights at which the shape begins and ends are shares of a bar's."""

    colour: str
    first: float
    last: float
    floor: float = 0


_LOOKS = {
    "warm-up": _Look("#B2182B", 0, 0.4),
    "idle": _Look("#F0D722", 0.4, 0.4),
    "standby": _Look("#8C6D31", 0.14, 0.14),
    "cool-down": _Look("#2B4C9B", 0.4, 0),
    "set-up": _Look("#762A83", 0.8, 0.8),
    "waits to be unloaded": _Look("#1B7837", 1, 1, 0.88),
}
_KEY_POINTS = 11


def draw_states(axes: Axes, found: Audit, half_bar: float, span: Span) -> Iterator[Artist]:
    """Yields the legend's entries. Lanes count downwards, and an oven that is off shows nothing."""
    stretches = oven_states(found)
    for name, (colour, first, last, floor) in _LOOKS.items():
        lane, begin, end = np.reshape(stretches[name], (-1, 3)).T
        shown = (begin <= span.end) & (end >= span.begin)
        if not shown.any():
            continue
        heights = np.array([floor, floor, last, first])
        x = np.array([begin, end, end, begin]).T
        y = lane[:, None] + half_bar * (1 - 2 * heights)
        shapes = PolyCollection(list(np.dstack((x, y))[shown]), color=colour)
        # A set-up that takes no time shows as a line.
        shapes.set(zorder=2.5, label=name, linewidth=np.where(begin < end, 0.3, 1.5)[shown])
        axes.add_collection(shapes, autolim=False)
        outline = np.array([(-0.5, 0.5, 0.5, -0.5), heights - (heights.max() + floor) / 2]).T
        marker = Path(np.vstack((outline, outline[:1])), closed=True)
        yield Line2D([], [], lw=0, color=colour, marker=marker, markersize=_KEY_POINTS, label=name)
