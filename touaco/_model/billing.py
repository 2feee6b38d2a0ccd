"""Over what time a site is billed, and how much of a month's demand charge a plan bears.

Neither depends on what was searched, so a plan costs the same in `solve` and in `check`.
"""

import math
from datetime import datetime

import numpy as np

from touaco._model.clock import DAY, HOUR, WEEK, seconds
from touaco._model.instance import Instance
from touaco._model.resumed import ResumedCharge, ResumedSite
from touaco._model.site import DemandCharge, load_ends, loads_of
from touaco._model.tariff import has_fallback, prices_end


def billed_span(instance: Instance, needed: int) -> int:
    """The seconds over which the site's own peaks count, for plans within the `needed` seconds.

    That is the horizon; or the time until the prices or a load end; or else each month whole, and
    without a clock the loads' joint cycle.
    """
    assert instance.site is not None
    if instance.horizon is not None:
        return seconds(instance.horizon)
    if instance.start is not None:
        return min([needed + 33 * DAY, *_ends(instance)])
    cycles = [each._length for each in loads_of(instance.site).values() if each.repeat]
    interval = seconds(instance.site.interval)
    cycle = min(math.lcm(interval, *cycles), 731 * DAY)
    return min(_ends(instance), default=-(-max(needed, cycle) // interval) * interval)


def least_peak(charge: DemandCharge, is_first_month: bool) -> tuple[float, bool]:
    """The kW that the site reaches in a month whatever the ovens do, and whether that is stated."""
    is_later = not is_first_month and charge.later_peak is not None
    stated = charge.later_peak if is_later else charge.peak_so_far
    reached = charge.reached if isinstance(charge, ResumedCharge) and not is_later else 0
    return max(stated or 0, reached), stated is not None


def month_share(instance: Instance, month: np.datetime64) -> float:
    """How much of a calendar month lies between the start and the horizon.

    Without a horizon, the `usual_span` stands in for it. A plan may pass that, so a month after it
    counts by the same span from its own first day.
    """
    if (start := instance.start) is None:
        return 1.0
    firsts = (datetime.fromisoformat(f"{each}-01") for each in (month, month + 1))
    begin, end = (at.replace(tzinfo=start.tzinfo).timestamp() - start.timestamp() for at in firsts)
    if instance.horizon is not None:
        horizon: float = seconds(instance.horizon)
    else:
        span = usual_span(instance)
        horizon = min([span if begin < span else begin + span, *_ends(instance)])
    return (min(end, horizon) - max(begin, 0)) / (end - begin)


def usual_span(instance: Instance) -> int:
    """In seconds: a week, or three times the hours until the jobs could be done in full ovens."""
    if isinstance(instance.site, ResumedSite):
        return instance.site.usual_span
    volume = math.fsum(float(step.size[0]) * step.duration for step in instance.steps if step.size)
    work = volume / math.fsum(float(rooms[0] or 0) for rooms in instance.capacities)
    last_release = max(0, *(job.release for job in instance.jobs))
    return max(WEEK, math.ceil(3 * (last_release + work)) * HOUR)


def _ends(instance: Instance) -> list[int]:
    """The seconds at which the prices and the site's loads end, where they do."""
    assert instance.site is not None
    priced = None if has_fallback(instance.tariff) else prices_end(instance.tariff, instance.start)
    return [*load_ends(instance.site).values(), *([] if priced is None else [priced])]
