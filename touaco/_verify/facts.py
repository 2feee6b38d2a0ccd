"""An instance as the verifier sees it: true times in seconds, and exact sizes."""

import math
from datetime import timedelta
from fractions import Fraction
from functools import cache

import numpy as np

from touaco._model.billing import billed_span
from touaco._model.clock import DAY, HOUR, Hours, describe_moment, moment_at
from touaco._model.instance import Instance
from touaco._model.site import load_ends
from touaco._verify.billing import Billing
from touaco._verify.meter import Meter
from touaco._verify.ovens import Rests, Setups, Steps
from touaco._verify.periods import Periods
from touaco._verify.times import to_seconds

_FINEST_DEFAULT_SLOT = 900


class Facts:
    """What is worked out once for all the plans of one instance, by job and by machine."""

    def __init__(self, instance: Instance) -> None:
        jobs, machines = instance.jobs, instance.machines
        self.instance, self.billing = instance, Billing(instance)
        self.job_index = {job.id: index for index, job in enumerate(jobs)}
        self.machine_index = {machine.name: index for index, machine in enumerate(machines)}
        self.slot = round(instance.slot * HOUR) if instance.slot else _FINEST_DEFAULT_SLOT
        self.horizon = int(to_seconds([instance.horizon])[0])
        self.duration = to_seconds(job.duration for job in jobs)
        self.marks = {jobs[at].id for at in np.flatnonzero(self.duration == 0).tolist()}
        self.release = to_seconds(job.release for job in jobs)
        self.due = to_seconds(job.due for job in jobs)
        self.max_duration = to_seconds(job.max_duration for job in jobs)
        families = {job.family: index for index, job in enumerate(jobs)}
        self.family = np.array([families[job.family] for job in jobs])
        self.temperature = np.array([job.temperature for job in jobs], float)  # NaN for none
        self.is_tied = np.array([bool(job.machines) for job in jobs])
        self.changeover = to_seconds(machine.changeover for machine in machines)
        self.may_be_late = np.array([job.may_be_late and job.due is not None for job in jobs])
        self.late_fees = np.zeros((2, len(jobs)))  # once, and per hour
        for at in np.flatnonzero(self.may_be_late).tolist():
            self.late_fees[:, at] = jobs[at].late_fee or 0, jobs[at].late_per_hour or 0
        self.down = Periods([each.down for each in machines], instance.start)
        self.off = Periods([each.off_while_down for each in machines], instance.start)
        unloading = [() if each.unloads_itself else instance.staffed for each in machines]
        self.unloading, self.rests = Periods(unloading, instance.start), Rests(machines)
        self.steps, self.setups = Steps(machines, families), Setups(machines, families)
        self.has_rests = any(machine.warm_up for machine in machines)
        self.has_pauses = self.has_rests or any(machine.setups for machine in machines)
        has_steps = len(self.steps.end) > len(machines)
        # Whether there is more to a bill than batches at one power for each machine.
        self.is_itemised = self.has_pauses or has_steps or bool(self.may_be_late.any())
        exact = {size: Fraction(str(size)) for size in {job.size for job in jobs}}
        scale = math.lcm(*(size.denominator for size in exact.values()))
        whole = {size: int(value * scale) for size, value in exact.items()}
        sizes = [whole[job.size] for job in jobs]
        capacities = [int(Fraction(str(machine.capacity)) * scale) for machine in machines]
        # Python's own integers where a sum might pass 64 bits.
        kind = np.int64 if max(*sizes, *capacities) < 2**32 else object
        self.size, self.capacity = np.array(sizes, kind), np.array(capacities, kind)
        least = [math.ceil(Fraction(str(machine.min_load)) * scale) for machine in machines]
        self.min_load = np.array(least, kind)
        self.is_staffed = cache(self._is_staffed)  # the plans of a front share their starts
        self.load_ends = load_ends(instance.site) if instance.site else {}
        self._meter: Meter | None = None

    def meter(self, needed: int) -> Meter | None:
        """For plans within the `needed` seconds, if there is a site."""
        if self.instance.site is None:
            return None
        meter, span = self._meter, billed_span(self.instance, needed)
        if meter is None or meter.span != span:
            meter = self._meter = Meter(self.instance, span)
        return meter

    def when(self, second: int) -> str:
        return describe_moment(self.instance.start, int(second) / HOUR)

    def _is_staffed(self, second: int) -> bool:
        if self.instance.start is None or not self.instance.staffed:
            return True
        moment = moment_at(self.instance.start, second / HOUR)
        clock = moment.hour * HOUR + moment.minute * 60 + moment.second
        yesterday = moment.date() - timedelta(days=1)
        return any(
            day.weekday() in hours.days and day.month in hours.months and _covers(hours, since)
            for hours in self.instance.staffed
            for day, since in ((moment.date(), clock), (yesterday, clock + DAY))
        )


_latest: Facts | None = None


def facts_of(instance: Instance) -> Facts:
    """The latest are kept, by identity: comparing instances would cost as much as a check."""
    global _latest
    facts = _latest
    if facts is None or facts.instance is not instance:
        facts = _latest = Facts(instance)
    return facts


def _covers(hours: Hours, since_midnight: int) -> bool:
    begin, end = round(hours.begin * HOUR), round(hours.end * HOUR)
    return begin <= since_midnight < (end if end > begin else end + DAY)
