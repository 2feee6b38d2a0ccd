"""The site's load as its meter sees it, under the lanes of a Gantt chart."""

import numpy as np
from matplotlib.axes import Axes

from touaco._model.arrays import Floats
from touaco._model.clock import HOUR
from touaco._pictures.drawing import COLOURS, GREY, label
from touaco._verify.metering import Metering

_RED = "#D7191C"
_PEAK_COLOURS = ("#000000", "#009E73", "#E69F00", "#762A83")  # none is the limit's or the ovens'


def draw_site_load(axes: Axes, metering: Metering, until: int) -> None:
    """Up to the second `until`. Charges get colours, if there are enough."""
    meter, site = metering.meter, metering.meter.site
    count = int(np.searchsorted(meter.edges[:-1], until))
    hours = np.repeat(meter.edges[: count + 1] / HOUR, 2)[1:-1]

    def steps(by_interval: Floats) -> Floats:
        return np.repeat(by_interval[:count], 2)

    base, load = steps(meter.base), steps(metering.load)
    name = "base load less generation" if site.generation else "base load"
    if base.any():
        axes.fill_between(hours, base, color="#D0D0D0", linewidth=0, label=name)
    axes.fill_between(hours, base, load, color=COLOURS[0], alpha=0.6, linewidth=0, label="ovens")
    axes.plot(hours, base, color=GREY, linewidth=0.5)
    if site.max_power is not None:
        axes.axhline(site.max_power, color=_RED, linewidth=1.2, label="max_power")
        if metering.passes_limit.any():
            excess = steps(np.where(metering.passes_limit, metering.load, np.nan))
            axes.fill_between(hours, site.max_power, excess, color=_RED, label="over the limit")
    paid = _paid_peaks(metering)
    named = 1 < len(paid) <= len(_PEAK_COLOURS)
    for at, (name, level) in enumerate(paid.items()):
        (line,) = axes.plot(hours, steps(level), "--", color=_PEAK_COLOURS[at * named], lw=1.2)
        if named or at == 0:
            line.set_label("peak already paid" + f": {label(name, 20)}" * named)
    axes.set_ylim(bottom=0 if base.min() >= 0 else None)
    axes.set_ylabel("site, kW")
    axes.grid(True)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3 if named else 5, borderaxespad=0)


def _paid_peaks(metering: Metering) -> dict[str, Floats]:
    """By the charge's name and by interval, with NaN outside its hours."""
    levels: dict[str, Floats] = {}
    for demand in (peak.demand for peak in metering.peaks):
        level = levels.setdefault(demand.name, np.full(len(metering.load), np.nan))
        level[demand.intervals] = demand.paid_peak
    return levels
