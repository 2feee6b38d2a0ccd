"""A schedule as a Gantt chart under the price curve, and over the load of its site.

A long plan has such a chart for each week.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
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
from touaco._pictures.lettering import LINE_HEIGHT
from touaco._pictures.prices import draw_prices
from touaco._pictures.site_load import draw_site_load
from touaco._pictures.states import draw_states
from touaco._pictures.time_axis import Span, label_time, weeks
from touaco._verify.check import Audit

# In inches.
_LEAST_WIDTH, _MOST_WIDTH, _MARGINS = 11, 16, 1.2
_PRICE_HEIGHT, _LANE_HEIGHT, _SITE_HEIGHT, _ALL_LANES = 1.5, 1.25, 1.9, 100
_MOST_WINDOWS = 10  # batches a lane; the lines of more are only a tangle


def draw_gantt(found: Audit, figure: Figure) -> None:
    """Rows with an unknown job or machine are left out."""
    instance, bars = found.instance, list(bars_of(found))
    hours = last_hour(found)
    spans = _busy(found, weeks(instance.start, hours))
    panels, key = _lay_out(figure, found, bars, spans), Key()
    for (prices, chart, *site), span in zip(panels, spans, strict=True):
        label_time([prices, chart, *site], instance.start, span)
        key |= _draw_lanes(chart, found, bars, span, hours)
        key |= draw_prices(prices, instance, found.ledger.charges, span, hours)
        if found.metering:
            draw_site_load(site[0], found.metering, span, hours)
        prices.set_title(span.name or _title(found, len(bars)))
    if not spans[0].name and len(bars) <= _MOST_WINDOWS * len(instance.machines):
        key |= draw_windows(panels[0][1], bars)
    _add_legend(figure, key, _title(found, len(bars)) if spans[0].name else "")
    ConstrainedLayoutEngine(hspace=0).execute(figure)  # It decides how much room each bar has.
    figure.set_layout_engine(None)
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


def _lay_out(figure: Figure, found: Audit, bars: list[Bar], spans: list[Span]) -> list[list[Axes]]:
    """For each span: its prices, its lanes, and any site. Short batches widen the picture."""
    lanes, hours = len(found.instance.machines), spans[0].end - spans[0].begin
    shortest = min((bar.end - bar.start for bar in bars), default=hours)
    width = np.clip(_MARGINS + LINE_HEIGHT * hours / shortest, _LEAST_WIDTH, _MOST_WIDTH)
    spare = 0.2 if lanes > 1 or len(spans) > 1 else 0.9
    heights = [_PRICE_HEIGHT, min(lanes * _LANE_HEIGHT + spare, _ALL_LANES / len(spans))]
    heights += [_SITE_HEIGHT] * bool(found.metering)
    between = 1.1 + 0.55 * bool(found.metering)
    figure.set_size_inches(width, len(spans) * (sum(heights) + between) + 0.8)
    axes = list(figure.subplots(len(spans) * len(heights), height_ratios=heights * len(spans)))
    return [axes[at : at + len(heights)] for at in range(0, len(axes), len(heights))]


def _title(found: Audit, batches: int) -> str:
    instance, verdict = found.instance, found.verdict
    cost = f"{verdict.cost:,.2f}".removesuffix(".00")
    end = describe_moment(instance.start, verdict.makespan)
    faults = f", violations: {len(verdict.violations):,}" if verdict.violations else ""
    late = f", late jobs: {len(verdict.late):,}" if verdict.late else ""
    count = "1 batch" if batches == 1 else f"{batches:,} batches"
    return f"{label(instance.name)}: {count}, ends at {end}, costs {cost}{late}{faults}"


def _add_legend(figure: Figure, key: Key, title: str) -> None:
    """With a `title` it heads a tall picture, whose reader should not have to scroll for it."""
    across = int(12 * figure.get_figwidth()) // (7 + max(len(name.rstrip()) for name in key))
    figure.legend(
        list(key.values()),
        [name.rstrip() for name in key],
        loc="outside upper center" if title else "outside lower center",
        ncols=math.ceil(len(key) / math.ceil(len(key) / across)),
        title=title or None,
        title_fontproperties={"weight": "bold", "size": 11},
    )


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
