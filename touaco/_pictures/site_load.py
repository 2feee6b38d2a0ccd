"""The site's load as its meter sees it, under the lanes of a Gantt chart."""

import numpy as np
from matplotlib.axes import Axes

from touaco._digest.timeline import paid_peaks
from touaco._model.arrays import Floats
from touaco._model.clock import HOUR, seconds
from touaco._pictures.drawing import COLOURS, GREY, label
from touaco._pictures.time_axis import Span
from touaco._verify.metering import Metering

_RED = "#D7191C"
_PEAK_COLOURS = ("#000000", "#009E73", "#E69F00", "#762A83")  # none is the limit's or the ovens'
_PEAK_DASHES = ((4, 2), (1, 1), (6, 1.5, 1, 1.5), (3, 1, 1, 1, 1, 1))


def draw_site_load(axes: Axes, metering: Metering, span: Span, until: float) -> None:
    """All spans up to that hour have one scale. Charges get their own lines, if they are few."""
    meter, site = metering.meter, metering.meter.site
    count = int(np.searchsorted(meter.edges[:-1], seconds(until)))
    hours, shown = span.steps(meter.edges[: count + 1] / HOUR)
    lowest, highest = meter.base[:count].min(), metering.load[:count].max()
    axes.update_datalim([(span.begin, lowest), (span.begin, highest)])

    def steps(by_interval: Floats) -> Floats:
        return np.repeat(by_interval[shown], 2)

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
            over = axes.fill_between(hours, site.max_power, excess, label="over the limit")
            over.set(facecolor=_RED, edgecolor="black", linewidth=0, hatch="xxxx")
    paid = paid_peaks(metering)
    named = 1 < len(paid) <= len(_PEAK_COLOURS)
    for at, (name, level) in enumerate(paid.items()):
        (line,) = axes.plot(hours, steps(level), color=_PEAK_COLOURS[at * named], lw=1.2)
        line.set_dashes(_PEAK_DASHES[at * named])
        if named or at == 0:
            line.set_label("peak already paid" + f": {label(name, 20)}" * named)
    axes.set_ylim(bottom=0 if lowest >= 0 else None)
    axes.set_ylabel("site, kW")
    axes.grid(True)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3 if named else 5, borderaxespad=0)
