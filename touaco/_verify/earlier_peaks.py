"""Peaks that an earlier plan reached before the start. A replan carries them on."""

from dataclasses import replace

import numpy as np

from touaco._model.clock import WallClock, moment_at
from touaco._model.front import EarlierPeaks
from touaco._model.instance import Instance
from touaco._model.resumed import ResumedCharge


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
