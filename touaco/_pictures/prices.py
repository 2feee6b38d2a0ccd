"""The price curve over the lanes of a Gantt chart."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from touaco._model.clock import HOUR, seconds
from touaco._model.instance import Instance
from touaco._model.tariff import assumed_prices, price_curve
from touaco._pictures.bars import Key, draw_boxes
from touaco._pictures.drawing import COLOURS, GREY
from touaco._pictures.time_axis import Span
from touaco._verify.ledger import Charges


def draw_prices(
    axes: Axes, instance: Instance, charges: Sequence[Charges], span: Span, hours: float
) -> Key:
    """The area under the curve is the darker, the more of the plant's power is drawn.

    All spans of a plan of so many `hours` have one scale.
    """
    curve = price_curve(instance.tariff, instance.start, seconds(hours))
    low, high = min(curve.prices.min(), 0), max(curve.prices.max(), 0)
    axes.update_datalim([(span.begin, low), (span.begin, high)])
    corners, shown = span.steps(curve.edges / HOUR)
    steps = corners, np.repeat(curve.prices[shown], 2)
    axes.plot(*steps, color="black", linewidth=1 if len(corners) < 600 else 0.5)
    area = axes.fill_between(*steps, color="#F0F0F0", linewidth=0)
    begin, end, power = np.hstack([(at.begin / HOUR, at.end / HOUR, at.power) for at in charges])
    peaks = np.zeros(len(instance.machines))
    for each in charges:
        np.maximum.at(peaks, each.machine, each.power)
    draws = (power > 0) & (begin < span.end) & (end > span.begin)
    if boxes := [(*times, low, high) for times in zip(begin[draws], end[draws], strict=True)]:
        shade = draw_boxes(axes, boxes, facecolor=COLOURS[0])
        shade.set(alpha=1 - 0.35 ** (power[draws] / peaks.sum()), antialiased=False)
        shade.set_clip_path(area.get_paths()[0], axes.transData)
    axes.set_ylabel("price per kWh")
    axes.grid(True)
    if not (assumed := assumed_prices(instance.tariff, instance.start, seconds(hours))):
        return {}
    look: dict[str, Any] = {"facecolor": "none", "edgecolor": GREY, "hatch": "..", "lw": 0.5}
    return {"assumed prices": axes.axvspan(assumed[0] / HOUR, hours, zorder=0, **look)}
