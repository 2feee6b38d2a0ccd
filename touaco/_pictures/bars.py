"""The batches of a Gantt chart. Lanes count downwards."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from touaco._digest.batches import numbered_batches
from touaco._model.steps import JobStep
from touaco._pictures.drawing import COLOURS, GREY, label
from touaco._verify.check import Audit

Box = tuple[float, float, float, float]  # left, right, bottom, top
Key = dict[str, Any]  # the legend's entries: an artist, or several on top of each other
HALF_BAR = 0.39  # of a lane's height
_SIGN_LEVEL = HALF_BAR + 0.025
_SIGNS = "osD^v*"  # a family's, beside its colour


@dataclass(frozen=True)
class Bar:
    name: str  # as in the schedule file, or else the batch's number in order of start
    lane: int
    start: float
    end: float
    fill: float
    jobs: Sequence[JobStep]
    late: frozenset[str]

    @property
    def family(self) -> str:
        return self.jobs[0].family

    def box(self, share: float = 1) -> Box:
        floor = self.lane + HALF_BAR
        return self.start, self.end, floor, floor - 2 * HALF_BAR * share


def bars_of(found: Audit) -> Iterator[Bar]:
    """In order of their start. The marks of a replan take no time, and get none."""
    facts, late = found.ledger.batches.facts, frozenset(each.job for each in found.verdict.late)
    for batch in numbered_batches(found):
        if batch.end == batch.start:
            continue
        name, lane = str(batch.number), facts.machine_index[batch.machine]
        jobs = [facts.instance.steps[facts.step_index[key]] for key in batch.keys]
        fill = min(batch.fill, 1)
        yield Bar(name, lane, batch.start, batch.end, fill, jobs, late.intersection(batch.jobs))


def marked_families(bars: Sequence[Bar]) -> list[str]:
    """All of them, if there are enough colours and signs; or else none."""
    families = sorted({bar.family for bar in bars})
    return families if any(families) and len(families) <= len(_SIGNS) else []


def draw_bars(axes: Axes, bars: Sequence[Bar], families: list[str], hours: float) -> Key:
    """A bar is filled as high as its batch. The axes span so many `hours`."""
    edges = [COLOURS[families.index(bar.family) if families else 0] for bar in bars]
    widths = [min(100 * (bar.end - bar.start) / hours, 0.8) for bar in bars]
    whole, filled = [bar.box() for bar in bars], [bar.box(bar.fill) for bar in bars]
    draw_boxes(axes, whole, facecolor=[_tint(edge, 0.12) for edge in edges], zorder=2)
    draw_boxes(axes, filled, facecolor=[_tint(edge, 0.45) for edge in edges], zorder=2)
    draw_boxes(axes, whole, facecolor="none", edgecolor=edges, linewidth=widths, zorder=2)
    patches = [Patch(facecolor=_tint(colour, 0.45), edgecolor=colour) for colour in COLOURS]
    key: Key = {} if families else {"batch, filled as high as its load": patches[0]}
    for family, patch, sign in zip(families, patches, _SIGNS, strict=False):
        own = [bar for bar in bars if bar.family == family]
        tops = [(bar.start + bar.end) / 2 for bar in own], [bar.lane - _SIGN_LEVEL for bar in own]
        size = 6 if sign == "*" else 4
        (signs,) = axes.plot(*tops, sign, color="black", markersize=size, mew=0, zorder=3)
        name = label(family or "no family")
        key[name + " " * (len(key) + 1)] = patch, signs  # no other entry ends in these spaces
    return key


def mark_late(axes: Axes, bars: Sequence[Bar]) -> Key:
    """A sign on the last upper corner of each bar that holds a late job."""
    if not (marked := [bar for bar in bars if bar.late and bar.end <= axes.get_xlim()[1]]):
        return {}
    corners = [bar.end for bar in marked], [bar.lane - HALF_BAR for bar in marked]
    look: dict[str, Any] = {"color": "#D7191C", "markeredgecolor": "white", "markersize": 9}
    return {"late job": axes.plot(*corners, "X", clip_on=False, zorder=4, **look)[0]}


def draw_windows(axes: Axes, bars: Sequence[Bar]) -> Key:
    """Under a bar, a line back to its last release and on to its first due date."""
    key: Key = {}
    for place, bar in enumerate(sorted(bars, key=lambda bar: bar.lane)):
        dues = [job.due for job in bar.jobs if job.due is not None]
        releases = [job.release for job in bar.jobs if job.release > 0]
        ends = [("release", ">", bar.start, max(releases))] if releases else []
        ends += [("due", "<", bar.end, min(dues))] if dues else []
        floor = bar.lane + HALF_BAR
        level = floor + 0.05 * (place % 3 + 1)
        for name, marker, edge, moment in ends:
            look: dict[str, Any] = {"marker": marker, "markersize": 4, "markevery": [2]}
            path = (edge, edge, moment), (floor, level, level)
            axes.plot(*path, color=GREY, linewidth=0.5, **look)
            key[name] = Line2D([], [], color=GREY, linewidth=0.5, marker=marker)
    return key


def draw_boxes(axes: Axes, boxes: Sequence[Box], **look: Any) -> PolyCollection:
    corners = np.array(boxes, dtype=float).reshape(-1, 4)[:, [[0, 2], [1, 2], [1, 3], [0, 3]]]
    collection = PolyCollection(list(corners), linewidth=look.pop("linewidth", 0), **look)
    axes.add_collection(collection, autolim=False)
    return collection


def _tint(colour: str, strength: float) -> tuple[float, float, float]:
    red, green, blue = (1 - strength * (1 - part) for part in to_rgb(colour))
    return red, green, blue
