"""A schedule as a Gantt chart under the price curve, and over the load of its site."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle, product
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from touaco._model.clock import HOUR, WallClock, describe_moment, seconds, turning_points
from touaco._model.instance import Instance, Job
from touaco._model.tariff import assumed_prices, price_curve
from touaco._pictures.drawing import COLOURS, GREY, label
from touaco._pictures.site_load import draw_site_load
from touaco._pictures.states import draw_states
from touaco._pictures.time_axis import label_time
from touaco._verify.batches import Batches
from touaco._verify.check import Audit
from touaco._verify.facts import Facts
from touaco._verify.ledger import Charges
from touaco._verify.verdict import Verdict

Box = tuple[float, float, float, float]  # left, right, bottom, top
# In inches, but for the bar's half height, which is a share of its lane.
_WIDTH, _PRICE_HEIGHT, _LANE_HEIGHT, _HALF_BAR = 11, 1.9, 0.85, 0.38
_SITE_HEIGHT = 2.2
_LETTER_WIDTH, _LINE_HEIGHT, _LABEL_POINTS = 0.058, 0.108, 6.5
_MOST_WINDOWS = 25  # batches a lane; the lines of more are only a tangle


@dataclass(frozen=True)
class _Bar:
    lane: int
    start: float
    end: float
    fill: float
    jobs: Sequence[Job]

    def box(self, share: float = 1) -> Box:
        """Lanes count downwards."""
        floor = self.lane + _HALF_BAR
        return self.start, self.end, floor, floor - 2 * _HALF_BAR * share


def draw_gantt(found: Audit, figure: Figure) -> None:
    """Rows with an unknown job or machine are left out."""
    verdict, charges, facts = found.verdict, found.ledger.charges, found.ledger.batches.facts
    instance, bars = facts.instance, list(_bars(found.ledger.batches))
    late = {each.job for each in verdict.late}
    hours = max(int(each.end.max(initial=1)) for each in charges) / HOUR
    lanes = len(instance.machines)
    lane_height = min(max(_LANE_HEIGHT, 1.3 / lanes), 16 / lanes)
    heights = [_PRICE_HEIGHT, lanes * lane_height] + [_SITE_HEIGHT] * bool(found.metering)
    figure.set_size_inches(_WIDTH, sum(heights) + 1.2)
    prices, chart, *_ = panels = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    prices.set_title(_title(instance, len(bars), verdict))
    _draw_prices(prices, instance, charges, hours)
    assumed = list(_mark_assumed(prices, instance, hours))
    chart.set_yticks(range(lanes), [label(machine.name, 20) for machine in instance.machines])
    chart.set_ylim(lanes - 0.4, -0.5)
    chart.tick_params(axis="y", length=0)
    chart.grid(axis="x")
    label_time(panels[-1], instance.start, hours * 1.005)
    key = [*_draw_bars(chart, bars, hours), *_draw_pauses(chart, facts, bars, hours)]
    key += [*draw_states(chart, charges, _HALF_BAR), *_mark_late(chart, bars, late)]
    if len(bars) <= _MOST_WINDOWS * lanes:
        key += _draw_windows(chart, bars)
    if found.metering:
        draw_site_load(panels[-1], found.metering, seconds(hours))
    figure.legend(handles=key + assumed, loc="outside lower center", ncols=8)
    figure.draw_without_rendering()  # only now is it known how much room each bar has
    room = chart.get_window_extent()
    inches = room.width / figure.dpi / hours, room.height / figure.dpi / lanes
    _name_jobs(chart, bars, late, *inches)


def _bars(batches: Batches) -> Iterator[_Bar]:
    machines = batches.facts.instance.machines
    for at in np.lexsort((batches.machine, batches.start)).tolist():
        lane, jobs = int(batches.machine[at]), batches.jobs_of(at)
        fill = sum(float(job.size) for job in jobs) / float(machines[lane].capacity)
        start, end = (int(edge[at]) / HOUR for edge in (batches.start, batches.end))
        yield _Bar(lane, start, end, min(fill, 1), jobs)


def _title(instance: Instance, batches: int, verdict: Verdict) -> str:
    cost = f"{verdict.cost:,.2f}".removesuffix(".00")
    end = describe_moment(instance.start, verdict.makespan)
    faults = f", violations: {len(verdict.violations):,}" if verdict.violations else ""
    late = f", late jobs: {len(verdict.late):,}" if verdict.late else ""
    count = "1 batch" if batches == 1 else f"{batches:,} batches"
    return f"{label(instance.name)}: {count}, ends at {end}, costs {cost}{late}{faults}"


def _draw_prices(axes: Axes, instance: Instance, charges: list[Charges], hours: float) -> None:
    """The area under the curve is the darker, the more of the plant's power is drawn."""
    curve = price_curve(instance.tariff, instance.start, seconds(hours))
    edges = curve.edges / HOUR
    steps = np.repeat(edges, 2)[1:-1], np.repeat(curve.prices, 2)
    axes.plot(*steps, color="black", linewidth=1 if len(edges) < 300 else 0.5)
    area = axes.fill_between(*steps, color="#F0F0F0", linewidth=0)
    begin, end, power = np.hstack([(each.begin, each.end, each.power) for each in charges])
    peaks = np.zeros(len(instance.machines))
    for each in charges:
        np.maximum.at(peaks, each.machine, each.power)
    low, high = min(curve.prices.min(), 0), max(curve.prices.max(), 0)
    draws = power > 0
    boxes = [
        (*times, low, high) for times in zip(begin[draws] / HOUR, end[draws] / HOUR, strict=True)
    ]
    shade = _boxes(axes, boxes, facecolor=COLOURS[0])
    shade.set(alpha=1 - 0.35 ** (power[draws] / peaks.sum()) if boxes else 0, antialiased=False)
    shade.set_clip_path(area.get_paths()[0], axes.transData)
    axes.set_ylabel("price per kWh")
    axes.grid(True)


def _mark_assumed(axes: Axes, instance: Instance, hours: float) -> Iterator[Artist]:
    if found := assumed_prices(instance.tariff, instance.start, seconds(hours)):
        look: dict[str, Any] = {"facecolor": "none", "edgecolor": GREY, "hatch": "..", "lw": 0.5}
        yield axes.axvspan(found[0] / HOUR, hours, label="assumed prices", zorder=0, **look)


def _draw_bars(axes: Axes, bars: list[_Bar], hours: float) -> list[Artist]:
    """A bar is filled as high as its batch. Families get colours, if there are enough."""
    families = sorted({bar.jobs[0].family for bar in bars})
    named = any(families) and len(families) < len(COLOURS)
    colours = dict(zip(families, cycle(COLOURS[: -1 if named else 1]), strict=False))
    edges = [colours[bar.jobs[0].family] for bar in bars]
    widths = [min(100 * (bar.end - bar.start) / hours, 0.8) for bar in bars]
    whole, filled = [bar.box() for bar in bars], [bar.box(bar.fill) for bar in bars]
    _boxes(axes, whole, facecolor=[_tint(edge, 0.12) for edge in edges], zorder=2)
    _boxes(axes, filled, facecolor=[_tint(edge, 0.45) for edge in edges], zorder=2)
    _boxes(axes, whole, facecolor="none", edgecolor=edges, linewidth=widths, zorder=2)
    if not named:
        colours = {"batch, filled as high as its load": COLOURS[0]}
    return [
        Patch(facecolor=_tint(colour, 0.45), edgecolor=colour, label=label(name or "no family"))
        for name, colour in colours.items()
    ]


def _draw_pauses(axes: Axes, facts: Facts, bars: list[_Bar], hours: float) -> Iterator[Artist]:
    instance, machines = facts.instance, facts.instance.machines
    down = [
        (begin, end, lane - 0.5, lane + 0.5)
        for lane in range(len(machines))
        for begin, end in (facts.down.of(lane, seconds(hours)).T / HOUR).tolist()
        if begin < hours and end > 0
    ]
    changeovers = [
        (bar.end, bar.end + pause, bar.lane - 0.07, bar.lane + 0.07)
        for bar in bars
        if (pause := machines[bar.lane].changeover)
    ]
    unstaffed = [(*times, -0.5, len(machines) - 0.5) for times in _unstaffed(instance, hours)]
    kinds: list[tuple[str, list[Box], dict[str, Any]]] = [
        ("not staffed", unstaffed, {"facecolor": "#00000012"}),
        ("down", down, {"facecolor": "#D0D0D0", "edgecolor": GREY, "hatch": "////"}),
        ("changeover", changeovers, {"facecolor": GREY}),
    ]
    for name, boxes, look in kinds:
        if boxes:
            _boxes(axes, boxes, **look)
            yield Patch(label=name, linewidth=0, **look)


def _mark_late(axes: Axes, bars: list[_Bar], late: set[str]) -> list[Line2D]:
    """A sign on the last upper corner of each bar that holds a late job."""
    marked = [bar for bar in bars if any(job.id in late for job in bar.jobs)]
    if not marked:
        return []
    corners = [bar.end for bar in marked], [bar.lane - _HALF_BAR for bar in marked]
    look: dict[str, Any] = {"color": "#D7191C", "markeredgecolor": "white", "markersize": 9}
    return axes.plot(*corners, "X", label="late job", clip_on=False, zorder=4, **look)


def _draw_windows(axes: Axes, bars: list[_Bar]) -> list[Artist]:
    """Under a bar, a line back to its last release and on to its first due date."""
    key: dict[str, Artist] = {}
    depths: dict[int, Iterator[float]] = defaultdict(lambda: cycle((0.05, 0.11, 0.17)))
    for bar in bars:
        dues = [job.due for job in bar.jobs if job.due is not None]
        releases = [job.release for job in bar.jobs if job.release > 0]
        ends = [("release", ">", bar.start, max(releases))] if releases else []
        ends += [("due", "<", bar.end, min(dues))] if dues else []
        floor = bar.lane + _HALF_BAR
        level = floor + next(depths[bar.lane])
        for name, marker, edge, moment in ends:
            look: dict[str, Any] = {"marker": marker, "markersize": 4, "markevery": [2]}
            path = (edge, edge, moment), (floor, level, level)
            axes.plot(*path, color=GREY, linewidth=0.5, **look)
            key[name] = Line2D([], [], color=GREY, linewidth=0.5, marker=marker, label=name)
    return list(key.values())


def _unstaffed(instance: Instance, hours: float) -> list[tuple[float, float]]:
    if instance.start is None or not instance.staffed:
        return []
    turns = turning_points(instance.start, seconds(hours), list(instance.staffed))
    clock = WallClock.at(instance.start, turns)
    closed = ~np.any([clock.within(shift) for shift in instance.staffed], axis=0)
    changes = np.diff(closed, prepend=False, append=False)
    edges = np.append(turns / HOUR, hours)[changes].tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _name_jobs(
    axes: Axes, bars: list[_Bar], late: set[str], inches_an_hour: float, lane_inches: float
) -> None:
    """Inside each bar that has room: across, or else upright, or else just how many."""
    for bar in bars:
        width, height = (bar.end - bar.start) * inches_an_hour, 2 * _HALF_BAR * lane_inches
        if width < _LINE_HEIGHT:
            continue
        names, count = [label(job.id, 24) for job in bar.jobs], [f"{len(bar.jobs)} jobs"]
        marked = [name + " ✖" * (job.id in late) for name, job in zip(names, bar.jobs, strict=True)]
        choices = [marked, names, count] if len(names) > 1 else [marked, names]
        for words, (angle, *room) in product(choices, ((0, width, height), (90, height, width))):
            if text := _fitted(words, *room):
                middle = (bar.start + bar.end) / 2, bar.lane
                name = axes.text(*middle, text, ha="center", va="center", rotation=angle)
                name.set(fontsize=_LABEL_POINTS, in_layout=False, clip_on=True)
                break


def _fitted(names: list[str], along: float, across: float) -> str:
    """The names in lines of `along` inches, or nothing if they take more than `across`."""
    letters, lines = along / _LETTER_WIDTH - 1, [""]
    for name in names:
        if not lines[-1]:
            lines[-1] = name
        elif len(lines[-1]) + len(name) + 3 <= letters:
            lines[-1] += f", {name}"
        else:
            lines.append(name)
        if len(lines[-1]) > letters or len(lines) * _LINE_HEIGHT > across:
            return ""
    return "\n".join(lines)


def _boxes(axes: Axes, boxes: Sequence[Box], **look: Any) -> PolyCollection:
    corners = np.array(boxes, dtype=float).reshape(-1, 4)[:, [[0, 2], [1, 2], [1, 3], [0, 3]]]
    collection = PolyCollection(list(corners), linewidth=look.pop("linewidth", 0), **look)
    axes.add_collection(collection, autolim=False)
    return collection


def _tint(colour: str, strength: float) -> tuple[float, float, float]:
    red, green, blue = (1 - strength * (1 - part) for part in to_rgb(colour))
    return red, green, blue
