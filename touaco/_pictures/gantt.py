"""A schedule as a Gantt chart under the price curve, and over the load of its site.

A long plan has such a chart for each week.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from touaco._digest.timeline import (
    changeovers,
    down_times,
    last_hour,
    replanned_at,
    short_names,
    unstaffed,
)
from touaco._model.clock import HOUR, describe_moment
from touaco._model.errors import notice
from touaco._pictures.bar_labels import label_bars
from touaco._pictures.bars import (
    HALF_BAR,
    Bar,
    Box,
    Key,
    bars_of,
    draw_bars,
    draw_boxes,
    draw_windows,
    mark_late,
    marked_families,
)
from touaco._pictures.drawing import GREY, label
from touaco._pictures.lettering import LINE_HEIGHT, POINTS, length
from touaco._pictures.prices import draw_prices
from touaco._pictures.site_load import draw_site_load
from touaco._pictures.states import draw_states
from touaco._pictures.time_axis import Span, label_time, weeks
from touaco._verify.check import Audit

# In inches.
_LEAST_WIDTH, _MOST_WIDTH, _MARGINS = 11, 16, 1.2
_PRICE_HEIGHT, _LANE_HEIGHT, _SITE_HEIGHT, _ALL_LANES = 1.5, 1.25, 1.9, 100
_TITLE_HEIGHT, _TICKS_HEIGHT, _SITE_KEY_HEIGHT, _AXIS_HEIGHT = 0.35, 0.55, 0.7, 0.85
_LEAST_LEFT, _RIGHT = 0.8, 0.28
_MOST_WINDOWS = 10  # batches a lane; the lines of more are only a tangle


def draw_gantt(found: Audit, figure: Figure) -> None:
    """Rows with an unknown job or machine are left out."""
    instance, bars = found.instance, list(bars_of(found))
    hours = last_hour(found)
    spans = _busy(found, weeks(instance.start, hours))
    figure.set_layout_engine(None)
    figure.set_figwidth(_width(bars, spans[0]))
    count, key = 2 + bool(found.metering), Key()
    panels = [[figure.add_axes((0, 0, 1, 1)) for _ in range(count)] for _ in spans]
    for (prices, chart, *site), span in zip(panels, spans, strict=True):
        label_time([prices, chart, *site], instance.start, span)
        key |= _draw_lanes(chart, found, bars, span, hours)
        key |= draw_prices(prices, instance, found.ledger.charges, span, hours)
        if found.metering:
            draw_site_load(site[0], found.metering, span, hours)
        prices.set_title(span.name or _title(found, len(bars)), y=1)
    if not spans[0].name and len(bars) <= _MOST_WINDOWS * len(instance.machines):
        key |= draw_windows(panels[0][1], bars)
    legend = _add_legend(figure, key, _title(found, len(bars)) if spans[0].name else "")
    _lay_out(figure, panels, len(instance.machines), legend, bool(spans[0].name))
    labelled = set()
    for (_, chart, *_), span in zip(panels, spans, strict=True):
        labelled |= label_bars(chart, _within(bars, span), instance.start)
    if bare := len(bars) - len(labelled):
        notice(f"the picture has no room to label {bare:,} of the {len(bars):,} batches")


def _busy(found: Audit, spans: list[Span]) -> list[Span]:
    """Those in which some oven does anything."""
    begin, end = np.hstack([(each.begin, each.end) for each in found.ledger.charges]) / HOUR
    return [at for at in spans if ((begin < at.end) & (end > at.begin)).any()] or spans[:1]


def _within(bars: Sequence[Bar], span: Span) -> list[Bar]:
    return [bar for bar in bars if bar.start < span.end and bar.end > span.begin]


def _width(bars: list[Bar], span: Span) -> float:
    """Short batches widen the picture."""
    hours = span.end - span.begin
    shortest = min((bar.end - bar.start for bar in bars), default=hours)
    return min(max(_MARGINS + LINE_HEIGHT * hours / shortest, _LEAST_WIDTH), _MOST_WIDTH)


def _lay_out(
    figure: Figure, panels: list[list[Axes]], lanes: int, legend: float, is_tall: bool
) -> None:
    """Each span has its prices, its lanes and any site. The `legend` takes so many inches.

    Matplotlib's own layout would measure every tick several times, for a quarter of the whole time.
    """
    spare = 0.2 if lanes > 1 or is_tall else 0.9
    heights = (
        _PRICE_HEIGHT,
        min(lanes * _LANE_HEIGHT + spare, _ALL_LANES / len(panels)),
        _SITE_HEIGHT,
    )
    gaps = _TITLE_HEIGHT, _TICKS_HEIGHT if is_tall else 0.15, _SITE_KEY_HEIGHT
    names = [each.get_text() for each in panels[0][1].get_yticklabels()]
    left = max(_LEAST_LEFT, 0.2 + max(map(length, names)) * rcParams["font.size"] / POINTS)
    each_span = sum(heights[: len(panels[0])]) + sum(gaps[: len(panels[0])]) + _AXIS_HEIGHT
    figure.set_figheight(whole := len(panels) * each_span + legend)
    width, top = figure.get_figwidth(), whole - legend * is_tall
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


def _add_legend(figure: Figure, key: Key, title: str) -> float:
    """Returns its height. With a `title` it heads a tall picture, to be seen without scrolling."""
    across = int(12 * figure.get_figwidth()) // (7 + max(len(name.rstrip()) for name in key))
    rows = math.ceil(len(key) / across)
    figure.legend(
        list(key.values()),
        [name.rstrip() for name in key],
        loc="upper center" if title else "lower center",
        ncols=math.ceil(len(key) / rows),
        title=title or None,
        title_fontproperties={"weight": "bold", "size": 11},
    )
    return 0.15 + 0.21 * rows + 0.25 * bool(title)


def _draw_lanes(axes: Axes, found: Audit, bars: list[Bar], span: Span, hours: float) -> Key:
    instance, shown = found.instance, _within(bars, span)
    names = [label(name) for name in short_names([each.name for each in instance.machines], 20)]
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.4, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")
    key = draw_bars(axes, shown, marked_families(bars), span.end - span.begin)
    key |= _draw_pauses(axes, found, span, hours)
    if (now := replanned_at(found)) is not None and span.begin <= now <= span.end:
        key["replanned"] = axes.axvline(now, color="black", linestyle="-.", lw=1, zorder=2.7)
    states = draw_states(axes, found, HALF_BAR, span)
    return key | {str(each.get_label()): each for each in states} | mark_late(axes, shown)


def _draw_pauses(axes: Axes, found: Audit, span: Span, hours: float) -> Key:
    instance = found.instance
    machines = instance.machines
    down = [(begin, end, lane - 0.5, lane + 0.5) for lane, begin, end in down_times(found, hours)]
    strips = [
        (begin, end, lane + HALF_BAR, lane + HALF_BAR - 0.07)
        for lane, begin, end in changeovers(found)
    ]
    closed = [(*times, -0.5, len(machines) - 0.4) for times in unstaffed(instance, hours)]
    kinds: list[tuple[str, list[Box], dict[str, Any]]] = [
        ("not staffed", closed, {"facecolor": "#00000012"}),
        ("down", down, {"facecolor": "#D0D0D0", "edgecolor": GREY, "hatch": "////"}),
        ("changeover", strips, {"facecolor": "#333333", "zorder": 2.6}),
    ]
    key = Key()
    for name, boxes, look in kinds:
        if shown := [box for box in boxes if box[0] < min(span.end, hours) and box[1] > span.begin]:
            draw_boxes(axes, shown, **look)
            key[name] = Patch(linewidth=0, **look)
    return key
