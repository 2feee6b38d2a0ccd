"""What a replan's bill takes as given: peaks before the start, and time before the first price."""

from dataclasses import replace

import numpy as np

from touaco._model.clock import HOUR, WallClock, describe_moment, moment_at, seconds
from touaco._model.errors import InputError, notice
from touaco._model.front import EarlierPeaks
from touaco._model.instance import Instance
from touaco._model.resumed import ResumedCharge
from touaco._model.tariff import Market, amended


def highest_by_charge(instance: Instance, peaks: EarlierPeaks) -> list[tuple[float, float] | None]:
    """For each demand charge, the highest peak in its hours and in the month of the start."""
    charges, start = instance.site.demand_charges if instance.site else (), instance.start
    highest: list[tuple[float, float] | None] = [None] * len(charges)
    if start is None:
        return highest
    for peak in sorted(peaks, key=lambda each: each[1]):
        moment = moment_at(start, peak[0])
        if (moment.year, moment.month) == (start.year, start.month):
            clock = WallClock.at(moment, np.zeros(1, np.int64))
            for at, charge in enumerate(charges):
                if not charge.hours or any(clock.within(hours)[0] for hours in charge.hours):
                    highest[at] = peak
    return highest


def with_earlier_peaks(instance: Instance, peaks: EarlierPeaks) -> Instance:
    """Each is already paid for under its charges."""
    if not peaks or (site := instance.site) is None:
        return instance
    charges = [
        replace(ResumedCharge(**vars(charge)), reached=peak[1]) if peak else charge
        for charge, peak in zip(
            site.demand_charges, highest_by_charge(instance, peaks), strict=True
        )
    ]
    return replace(instance, site=replace(site, demand_charges=charges))


def with_unpriced_past(instance: Instance, now: float) -> Instance:
    """A later export of prices no longer covers what has passed, so that counts at no price."""
    start, market = instance.start, amended(instance.tariff).base
    if not (isinstance(market, Market) and start):
        return instance
    if (gap := int(market.edges[0]) - round(start.timestamp())) <= 0:
        return instance
    begin = f"the prices begin at {describe_moment(start, gap / HOUR)}"
    remedy = "name the earlier price file too, as in --tariff 'prices*.csv'"
    if gap > seconds(now):
        cause = f"{begin}, after the replan at {describe_moment(start, now)}; {remedy}"
        raise InputError(f"{cause}, or replan from the first price", ("now",), market.file)
    notice(f"{begin}, so the cost leaves out the energy before then; to count it, {remedy}")
    edges, prices = np.append(market.edges[0] - gap, market.edges), np.append(0, market.prices)
    faults = {at + 1: fault for at, fault in market.faults.items()}
    market = replace(market, edges=edges, prices=prices, faults=faults)
    return replace(instance, tariff=replace(amended(instance.tariff), base=market))
