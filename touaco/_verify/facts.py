"""An instance as the verifier sees it: true times in seconds, exact sizes, and the meter."""

import math
from collections.abc import Iterable
from datetime import timedelta
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.typing import NDArray

from touaco._model.clock import Hours, describe_moment, moment_at
from touaco._model.errors import InputError
from touaco._model.instance import Instance
from touaco._model.tariff import price_curve

HOUR = 3600
_DAY = 24 * HOUR
# Without a stated slot, only durations off the quarter-hour are ever rounded.
_FINEST_DEFAULT_SLOT = 900
_COST_DIGITS = 12


def to_seconds(hours: float) -> int:
    return round(hours * HOUR)


class Facts:
    """What is worked out once for all the plans of one instance. Keys are ids and names."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.jobs = {job.id: job for job in instance.jobs}
        self.machines = {machine.name: machine for machine in instance.machines}
        self.only_machine = instance.machines[0].name if len(instance.machines) == 1 else ""
        self.slot = to_seconds(instance.slot) if instance.slot else _FINEST_DEFAULT_SLOT
        self.duration = {job.id: to_seconds(job.duration) for job in instance.jobs}
        self.down = {machine.name: _joined(machine.down) for machine in instance.machines}
        # Whole numbers add as exactly as fractions do, and much faster.
        exact = {job.id: Fraction(str(job.size)) for job in instance.jobs}
        scale = math.lcm(*{size.denominator for size in exact.values()})
        self.size = {job: int(size * scale) for job, size in exact.items()}
        self.capacity = {
            machine.name: int(Fraction(str(machine.capacity)) * scale)
            for machine in instance.machines
        }
        self.is_staffed = cache(self._is_staffed)  # the plans of a front share their starts
        self._meter: _Meter | None = None

    def when(self, second: int) -> str:
        return describe_moment(self.instance.start, second / HOUR)

    def _is_staffed(self, second: int) -> bool:
        if self.instance.start is None or not self.instance.staffed:
            return True
        moment = moment_at(self.instance.start, second / HOUR)
        clock = moment.hour * HOUR + moment.minute * 60 + moment.second
        yesterday = moment.date() - timedelta(days=1)
        return any(
            day.weekday() in hours.days and day.month in hours.months and _covers(hours, since)
            for hours in self.instance.staffed
            for day, since in ((moment.date(), clock), (yesterday, clock + _DAY))
        )

    def cost(self, runs: list[tuple[str, int, int]]) -> tuple[float, int]:
        """The cost of (machine, start, end) runs, and up to when they could be priced."""
        meter = self._meter_until(max([1, *(end for _, _, end in runs)]))
        power = np.array([self.machines[machine].power for machine, _, _ in runs], dtype=float)
        costs = power * (
            meter.read([end for _, _, end in runs]) - meter.read([start for _, start, _ in runs])
        )
        gross = float(np.abs(costs).sum())
        digits = _COST_DIGITS - math.ceil(math.log10(gross)) if gross else 0
        return round(float(costs.sum()), digits) + 0.0, meter.curve.span

    def _meter_until(self, span: int) -> "_Meter":
        meter = self._meter
        if meter is None or meter.asked < span:
            try:  # The plans of a front grow longer one by one, so read ahead.
                meter = _Meter(self.instance, span if meter is None else 2 * span)
            except InputError:  # A fault in the prices matters only where the plan needs them.
                meter = _Meter(self.instance, span)
            self._meter = meter
        return meter


class _Meter:
    """What one kW has cost since the start."""

    def __init__(self, instance: Instance, span: int) -> None:
        self.asked = span
        self.curve = price_curve(instance.tariff, instance.start, span)
        self._rates = self.curve.prices.astype(np.longdouble) / HOUR
        self._at_edges = np.append(0, np.cumsum(self._rates * np.diff(self.curve.edges)))

    def read(self, seconds: list[int]) -> NDArray[np.longdouble]:
        edges = self.curve.edges
        at = np.clip(np.array(seconds, dtype=np.int64), 0, edges[-1])
        step = np.searchsorted(edges[:-1], at, side="right") - 1
        return np.asarray(self._at_edges[step] + self._rates[step] * (at - edges[step]))


_latest: Facts | None = None


def facts_of(instance: Instance) -> Facts:
    """The latest facts are kept, by identity: comparing instances would cost as much again."""
    global _latest
    facts = _latest
    if facts is None or facts.instance is not instance:
        facts = _latest = Facts(instance)
    return facts


def _covers(hours: Hours, since_midnight: int) -> bool:
    begin, end = to_seconds(hours.begin), to_seconds(hours.end)
    return begin <= since_midnight < (end if end > begin else end + _DAY)


def _joined(pauses: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    """Pauses in seconds, in order and apart, with a last one that never comes."""
    joined: list[tuple[float, float]] = []
    for begin, end in sorted((to_seconds(begin), to_seconds(end)) for begin, end in pauses):
        if joined and begin <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end))
        elif begin < end:
            joined.append((begin, end))
    return [*joined, (math.inf, math.inf)]
