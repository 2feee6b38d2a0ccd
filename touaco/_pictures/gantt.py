"""A schedule as a Gantt chart under the price curve, and over the load of its site.

A long plan has such a chart for each week.
"""

import math

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from touaco._digest.batches import NumberedBatch, numbered_batches
from touaco._digest.chart import HALF_BAR, LANES, PRICES, last_hour, layers_of, short_names
from touaco._model.clock import HOUR, describe_moment
from touaco._model.errors import notice
from touaco._pictures.bar_labels import label_bars
from touaco._pictures.drawing import COLOURS, GREY, label
from touaco._pictures.layers import draw_layers
from touaco._pictures.lettering import LINE_HEIGHT, POINTS, length
from touaco._pictures.time_axis import Span, label_time, weeks
from touaco._verify.check import Audit

# In inches.
_LEAST_WIDTH, _MOST_WIDTH, _LEFT, _RIGHT = 11, 16, 0.8, 0.28
_PRICE_HEIGHT, _LANE_HEIGHT, _SITE_HEIGHT, _ALL_LANES = 1.5, 1.25, 1.9, 100
_TITLE_HEIGHT, _TICKS_HEIGHT, _GAP, _AXIS_HEIGHT = 0.35, 0.55, 0.15, 0.85
_MOST_WINDOWS = 10  # batches a lane; the lines of more are only a tangle


def draw_gantt(found: Audit, figure: Figure) -> None:
    """Rows with an unknown job or machine are left out. The marks of a replan get no bar."""
    instance, loads = found.instance, [at for at in numbered_batches(found) if at.end > at.start]
    layers, spans = layers_of(found, loads), _busy(found, weeks(instance.start, last_hour(found)))
    names = [label(name) for name in short_names([each.name for each in instance.machines], 20)]
    # Short batches widen the picture.
    hours = spans[0].end - spans[0].begin
    shortest = min((load.end - load.start for load in loads), default=hours)
    width = min(max(_LEFT + _RIGHT + LINE_HEIGHT * hours / shortest, _LEAST_WIDTH), _MOST_WIDTH)
    figure.set(layout_engine=None, figwidth=width)
    panels = [
        [figure.add_axes((0, 0, 1, 1)) for _ in range(2 + bool(found.metering))] for _ in spans
    ]
    entries, others = dict[int, Artist](), dict[str, Artist]()
    for own, span in zip(panels, spans, strict=True):
        label_time(own, instance.start, span)
        entries |= draw_layers(own, layers, span)
        _shade_prices(own[PRICES], found, span)
        for axes, unit in zip(own[::2], ("price per kWh", "site, kW"), strict=False):
            axes.set_ylabel(unit)
            axes.grid(True)
        own[PRICES].set_title(span.name, y=1)
        own[LANES].set_yticks(range(len(names)), names)
        own[LANES].set_ylim(len(names) - 0.4, -0.5)
        own[LANES].tick_params(axis="y", length=0)
        own[LANES].grid(axis="x")
        if found.now is not None and span.begin <= found.now <= span.end:
            others["replanned"] = own[LANES].axvline(found.now, c="black", ls="-.", lw=1, zorder=3)
    if not spans[0].name and len(loads) <= _MOST_WINDOWS * len(names):
        others |= _draw_windows(panels[0][LANES], found, loads)
    key = [(label(layers[at].name), entries[at]) for at in sorted(entries)] + [*others.items()]
    _lay_out(figure, panels, names, _add_legend(figure, key, _title(found, len(loads))))
    labelled = {at for own in panels for at in label_bars(own[LANES], loads, instance.start)}
    if bare := len(loads) - len(labelled):
        notice(f"the picture has no room to label {bare:,} of the {len(loads):,} batches")


def _busy(found: Audit, spans: list[Span]) -> list[Span]:
    """Those in which some oven does anything."""
    begin, end = found.ledger.begin / HOUR, found.ledger.end / HOUR
    return [at for at in spans if ((begin < at.end) & (end > at.begin)).any()] or spans[:1]


def _lay_out(figure: Figure, panels: list[list[Axes]], names: list[str], legend: float) -> None:
    """Each span has its prices, its lanes and any site, under a `legend` of so many inches.

    Matplotlib's own layout would measure every tick several times, for a quarter of the whole time.
    """
    lanes, is_tall = len(names) * _LANE_HEIGHT + 0.2, bool(panels[0][PRICES].get_title("left"))
    heights = _PRICE_HEIGHT, min(lanes, _ALL_LANES / len(panels)), _SITE_HEIGHT
    gaps = (_TITLE_HEIGHT, _TICKS_HEIGHT, _GAP) if is_tall else (_GAP, _GAP, _GAP)
    left = max(_LEFT, 0.2 + max(map(length, names)) * rcParams["font.size"] / POINTS)
    each_span = sum(heights[: len(panels[0])]) + sum(gaps[: len(panels[0])]) + _AXIS_HEIGHT
    width, top = figure.get_figwidth(), len(panels) * each_span
    figure.set_figheight(whole := top + legend)
    for own in panels:
        for axes, height, gap in zip(own, heights, gaps, strict=False):
            top -= gap + height
            axes.set_position(
                (left / width, top / whole, 1 - (left + _RIGHT) / width, height / whole)
            )
        top -= _AXIS_HEIGHT


def _title(found: Audit, batches: int) -> str:
    instance, verdict = found.instance, found.verdict
    cost = f"{verdict.cost:,.2f}".removesuffix(".00")
    end = describe_moment(instance.start, verdict.makespan)
    faults = f", violations: {len(verdict.violations):,}" if verdict.violations else ""
    late = f", late jobs: {len(verdict.late):,}" if verdict.late else ""
    count = "1 batch" if batches == 1 else f"{batches:,} batches"
    return f"{label(instance.name)}: {count}, ends at {end}, costs {cost}{late}{faults}"


def _add_legend(figure: Figure, key: list[tuple[str, Artist]], title: str) -> float:
    """It heads the picture, to be seen without scrolling. Returns its height."""
    names, entries = [name for name, _ in key], [entry for _, entry in key]
    across = int(12 * figure.get_figwidth()) // (7 + max(map(len, names), default=0))
    legend = figure.legend(entries, names, loc="upper center", ncols=across, title=title)
    legend.get_title().set(weight="bold", size=11)
    return 0.4 + 0.21 * math.ceil(len(key) / across)


def _shade_prices(axes: Axes, found: Audit, span: Span) -> None:
    """The area under the curve is the darker, the more of the plant's power is drawn."""
    ledger, peaks = found.ledger, np.zeros(len(found.instance.machines))
    np.maximum.at(peaks, ledger.machine, ledger.power)
    draws = np.array([ledger.begin / HOUR, ledger.end / HOUR, ledger.power])
    begin, end, power = draws[:, (draws[2] > 0) & (draws[0] < span.end) & (draws[1] > span.begin)]
    if len(power):
        area = axes.collections[-1].get_paths()[0]
        bars = list(zip(begin, end - begin, strict=True))
        shade = axes.broken_barh(bars, (0, 1), transform=axes.get_xaxis_transform())
        shade.set(facecolor=COLOURS[0], alpha=1 - 0.35 ** (power / peaks.sum()), antialiased=False)
        shade.set_clip_path(area, axes.transData)


def _draw_windows(axes: Axes, found: Audit, loads: list[NumberedBatch]) -> dict[str, Artist]:
    """Under a bar, a line back to its last release and on to its first due date."""
    key: dict[str, Artist] = {}
    for place, load in enumerate(sorted(loads, key=lambda load: load.lane)):
        steps = list(filter(None, map(found.ledger.batches.facts.find, load.keys)))
        dues = [step.due for step in steps if step.due is not None]
        releases = [step.release for step in steps if step.release > 0]
        ends = [("release", ">", load.start, max(releases))] if releases else []
        ends += [("due", "<", load.end, min(dues))] if dues else []
        floor = load.lane + HALF_BAR
        level = floor + 0.05 * (place % 3 + 1)
        for name, marker, edge, moment in ends:
            path = (edge, edge, moment), (floor, level, level)
            (key[name],) = axes.plot(*path, c=GREY, lw=0.5, marker=marker, ms=4, markevery=[2])
    return key
