"""Fronts overlaid, with a panel for each instance."""

import math
from collections.abc import Mapping, Sequence
from datetime import datetime
from itertools import cycle

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator
from matplotlib.typing import MarkerType

from touaco._fronts.indicators import Run, non_dominated
from touaco._model.errors import notice
from touaco._pictures.drawing import COLOURS, GREY, label

# A title, runs of one instance, and the clock times of their makespans, if it has a clock.
Panel = tuple[str, Sequence[Run], Mapping[float, datetime]]
_MARKERS = "osD^vP"  # one fewer than the colours, so that 42 pairs differ
_MOST_PANELS, _MOST_MARKERS = 48, 100
_WIDE = 5  # a ratio of makespans that always spans two marks of the log scale


def draw_fronts(panels: Sequence[Panel], figure: Figure) -> None:
    """All runs of one algorithm look alike, in every panel."""
    if len(panels) > _MOST_PANELS:
        notice(f"the picture shows the first {_MOST_PANELS} of {len(panels):,} instances")
        panels = panels[:_MOST_PANELS]
    columns = min(math.ceil(math.sqrt(len(panels))), 4)
    rows = math.ceil(len(panels) / columns)
    width, height = (7.5, 4.2) if len(panels) == 1 else (3.5, 2.7)
    names = dict.fromkeys(_name(run) for _, runs, _ in panels for run in runs)
    looks = dict(zip(names, zip(cycle(COLOURS), cycle(_MARKERS)), strict=False))
    entries: dict[str, Artist] = {}
    bounds: dict[str, Artist] = {}
    height += 0.5 * any(finishes for *_, finishes in panels)
    for index, (title, runs, finishes) in enumerate(panels):
        axes = figure.add_subplot(rows, columns, index + 1)
        axes.set(title=label(title, int(11 * width)), ylabel="cost")
        axes.grid(True)
        entries |= {_name(run): _draw_run(axes, run, *looks[_name(run)]) for run in runs}
        if any(run.cost_bounds for run in runs):
            bounds["lower bound"] = _draw_bound(axes, runs)
        if finishes:
            _date_makespan(axes, finishes, most_ticks=int(width))
        else:
            _scale_makespan(axes, [makespan for run in runs for makespan, _ in run.points])
    handles = [*entries.values(), *bounds.values()]
    labels = [label(name) for name in (*entries, *bounds)]
    across = max(int(12 * columns * width) // (8 + max(map(len, labels))), 1)
    figure.legend(handles, labels, loc="outside lower center", ncols=across)
    key_height = 0.25 * math.ceil(len(labels) / across)
    figure.set_size_inches(columns * width, rows * height + key_height)


def _name(run: Run) -> str:
    return run.algo or run.file


def _date_makespan(axes: Axes, finishes: Mapping[float, datetime], most_ticks: int) -> None:
    """Hours stand above. Below stand the times of some points, which hold however clocks change."""
    (first, last), ticks = axes.get_xlim(), dict[float, str]()
    for makespan, time in sorted(finishes.items()):
        if makespan >= max(ticks, default=-math.inf) + (last - first) / most_ticks:
            ticks[makespan] = f"{time:%H:%M}\n{time:%a} {time.day} {time:%b}"
    axes.set_xticks(list(ticks), list(ticks.values()))
    axes.set_xlabel(f"finish, in the plant's time ({finishes[min(finishes)].year})")
    axes.secondary_xaxis("top").set_xlabel("makespan (h)")


def _scale_makespan(axes: Axes, makespans: list[float]) -> None:
    """A long flat tail would squeeze the steep part of a front, where the choice is made."""
    if not 0 < _WIDE * min(makespans) < max(makespans):
        axes.set_xlabel("makespan (h)")
        return
    axes.set(xscale="log", xlabel="makespan (h, log scale)")
    marks = (1, 2, 5) if max(makespans) < 100 * min(makespans) else (1,)
    axes.xaxis.set_major_locator(LogLocator(subs=marks))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_locator(NullLocator())


def _draw_run(axes: Axes, run: Run, colour: str, marker: MarkerType) -> Artist:
    """A staircase: a point's schedule also meets every later deadline."""
    makespans, costs = non_dominated(run.points).T
    (line,) = axes.step(makespans, costs, where="post", color=colour, linewidth=1, marker=marker)
    line.set(markersize=3.5, markerfacecolor="none", markeredgewidth=0.8)
    if len(costs) > _MOST_MARKERS:  # a few stay, to tell the lines apart without their colours
        line.set_markevery(0.05)
    return line


def _draw_bound(axes: Axes, runs: Sequence[Run]) -> Artist:
    """A point's bound also holds for every earlier deadline, so the best of all runs is drawn."""
    known = sorted(
        (makespan, bound)
        for run in runs
        for (makespan, _), bound in zip(run.points, run.cost_bounds, strict=False)
    )
    makespans, bounds = np.array(known).T
    best = np.maximum.accumulate(bounds[::-1])[::-1]
    makespans, first = np.unique(makespans, return_index=True)
    (line,) = axes.step(
        makespans, best[first], where="pre", color=GREY, linewidth=0.9, linestyle=":", zorder=1.8
    )
    if len(makespans) == 1:
        line.set(marker="_", markersize=14)
    return line
