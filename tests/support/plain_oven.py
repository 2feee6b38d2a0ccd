"""What one oven may do and what that costs, with each way to spend a pause tried outright.

Times are hours, and true. Batches start on the instance's slots, and all else on its `ticks`.
"""

import math
from datetime import UTC, timedelta
from fractions import Fraction
from functools import cache, cached_property
from itertools import count

import numpy as np

from touaco import Hours, Phase

_NOTHING = Phase(0, 0)


class PlainOven:
    """What is forbidden costs infinity."""

    def __init__(self, instance, machine):
        self.instance, self.machine = instance, machine
        self.rooms = instance.capacities[instance.machines.index(machine)]
        self.staffed = machine.staffed or instance.staffed
        self.least_pause = max(machine.changeover, machine.unload_after)
        self.tick, self.ticks = tick(instance), ticks(instance)
        self.per_kw = [_price(instance.tariff, at, self.tick) for at in self.ticks[:-1]]
        self.down = [span for each in machine.down for span in _spans(instance, each)]
        cold = [each for each in machine.down if machine.warm_up and each not in machine.stays_hot]
        self.off = [span for each in cold for span in _spans(instance, each)]
        self.price, self.setup = cache(self.price), cache(self.setup)
        self.unload, self.may_start = cache(self.unload), cache(self.may_start)

    def may_start(self, start):
        return start % (self.instance.slot or 1) == 0 and self.is_staffed(start)

    def is_staffed(self, at):
        return not self.staffed or any(is_in(self.instance, each, at) for each in self.staffed)

    def unload(self, end):
        """Staffed hours must begin and end on eighths of a slot, or on ticks."""
        end += self.machine.unload_after
        if self.machine.unloads_itself:
            return end
        step = min(self.tick, (self.instance.slot or 1) / 8)
        if self.is_staffed(end - step):
            return end
        return next(at for at in count(end, step) if self.is_staffed(at))

    def may_hold(self, jobs):
        """Here and below, `jobs` are some of the instance's steps."""
        machine, ranges = self.machine, [job.temperature for job in jobs if job.temperature]
        loads = [sum(map(_exact, sizes)) for sizes in zip(*(job.size for job in jobs), strict=True)]
        return (
            _exact(machine.min_load) <= loads[0]
            and all(
                not room or load <= _exact(room)
                for load, room in zip(loads, self.rooms, strict=True)
            )
            and len({job.family for job in jobs}) == 1
            and all(low <= high for low, _ in ranges for _, high in ranges)
            and all(not job.machines or machine.name in job.machines for job in jobs)
            and all(self.length(jobs) <= (job.max_duration or math.inf) for job in jobs)
        )

    def length(self, jobs):
        return max(dict(job.durations).get(self.machine.name, job.duration) for job in jobs)

    def run(self, jobs, start, end):
        """The batch's energy and its jobs' late fees."""
        if (cost := self.fees(jobs, start, end)) == math.inf:
            return cost
        *steps, last = self.steps(jobs[0].family)
        for step in steps:
            edge = min(start + step.duration, end)
            cost, start = cost + step.power * self.price(start, edge), edge
        return cost + last.power * self.price(start, end)

    def fees(self, jobs, start, end):
        if end > self.ticks[-1] or self.is_down(start, end):
            return math.inf
        cost, unload = 0, self.unload(end)
        for job in jobs:
            due = math.inf if job.due is None else job.due
            if start < job.release or (unload > due and not job.may_be_late):
                return math.inf
            if (end if self.machine.unload_after else unload) - start > (
                job.max_duration or math.inf
            ):
                return math.inf
            if job.may_be_late and (late := unload - due) > 0:
                cost += (job.late_fee or 0) + (job.late_per_hour or 0) * late
        return cost

    def steps(self, family):
        power = dict(self.machine.family_power).get(family, self.machine.power)
        return power if isinstance(power, tuple) else [Phase(None, power)]

    def between(self, before, end, after, start):
        """From a batch of one family, or from time 0 if `end` is None, to a batch of another."""
        machine = self.machine
        hours, fee = self.setup(before, after)
        ready = start - hours
        if ready < (end or 0) or self.is_down(ready, start):
            return math.inf
        if end is not None and start < end + self.least_pause:
            return math.inf
        if machine.warm_up is None:
            return fee
        is_off = end is None and not machine.starts_warm
        pause = (self.from_off if is_off else self.pauses)[self.at(end or 0), self.at(ready)]
        return pause + fee + machine.idle_power * self.price(ready, start)

    def after(self, end):
        """The cool-down after the last batch. An oven that is unused has no `end`."""
        if end is None and not self.machine.starts_warm:
            return 0
        cooled, cost = self.phase(self.machine.cool_down, end or 0)
        return cost if cooled <= self.ticks[-1] else math.inf

    def setup(self, before, after):
        found = 0, 0
        for row in self.machine.setups if before is not None else ():
            fits = row.from_family in (None, before) and row.to_family in (None, after)
            if fits and (before != after or None not in (row.from_family, row.to_family)):
                found = row.duration, row.cost
        return found

    @cached_property
    def pauses(self):
        """[from, to], by tick: ready throughout, or ready, at rest, and ready again."""
        machine, ways = self.machine, [self.idling]
        for rest, power in [(machine, 0), *((each, each.power) for each in machine.standby)]:
            barred = self.off if rest is not machine else []
            cooled = _then(self.idling, self.phases(rest.cool_down, barred))
            rested = _then(cooled, self.steady(power, barred))
            ways.append(_then(_then(rested, self.phases(rest.warm_up, self.down)), self.idling))
        return np.min(ways, axis=0)

    @cached_property
    def from_off(self):
        warmed = _then(self.steady(0, []), self.phases(self.machine.warm_up, self.down))
        return _then(warmed, self.idling)

    @cached_property
    def idling(self):
        return self.steady(self.machine.idle_power, self.off)

    def steady(self, power, barred):
        """[from, to], by tick: the cost of so many kW, outside the `barred` spans."""
        costs = np.full((len(self.ticks),) * 2, math.inf)
        per_kw = np.array(self.per_kw)
        is_barred = np.array([_meets(barred, at, at + self.tick) for at in self.ticks[:-1]])
        each = np.where(is_barred, math.inf, power * per_kw)
        for begin in range(len(self.ticks)):
            costs[begin, begin:] = np.append(0, each[begin:]).cumsum()
        return costs

    def phases(self, phase, barred):
        """As `steady`, for just the length of the phase."""
        phase = phase or _NOTHING
        is_as_long = np.eye(len(self.ticks), k=self.at(phase.duration), dtype=bool)
        return np.where(is_as_long, self.steady(phase.power, barred), math.inf)

    def phase(self, phase, begin):
        """Its end and its cost."""
        phase = phase or _NOTHING
        return begin + phase.duration, phase.power * self.price(begin, begin + phase.duration)

    def is_down(self, begin, end):
        return _meets(self.down, begin, end)

    def is_off(self, begin, end):
        return _meets(self.off, begin, end)

    def price(self, begin, end):
        """Of one kW."""
        return math.fsum(self.per_kw[self.at(begin) : self.at(end)])

    def at(self, hours):
        return round(hours / self.tick)


def _then(first, second):
    """The cheapest way to do one thing and then another, each by [from, to]."""
    return (first[:, :, None] + second).min(axis=1)


def _meets(spans, begin, end):
    return begin < end and any(begin < last and first < end for first, last in spans)


def tick(instance):
    """The slot, halved until all that takes time is whole, and all that a warm-up may meet."""
    times = [
        at for step in instance.steps for at in (step.duration, *dict(step.durations).values())
    ]
    for machine in instance.machines:
        powers = [machine.power, *dict(machine.family_power).values()]
        phases = [step for power in powers if isinstance(power, tuple) for step in power[:-1]]
        phases += [
            at for rest in (machine, *machine.standby) for at in (rest.warm_up, rest.cool_down)
        ]
        times += [each.duration for each in (*phases, *machine.setups) if each]
        if machine.warm_up:
            times += [at for each in machine.down for span in _spans(instance, each) for at in span]
            times.append(instance.tariff.step)
    step = instance.slot or 1
    while any(each % step for each in times):
        step /= 2
        assert step >= (instance.slot or 1) / 16, "these times are too fine for brute force"
    return step


def ticks(instance):
    """From 0 to the horizon."""
    step = tick(instance)
    return [at * step for at in range(int(horizon(instance) / step) + 1)]


def horizon(instance):
    return instance.horizon or len(instance.tariff.prices) * instance.tariff.step


def _spans(instance, down):
    """Recurring hours must begin and end on eighths of a slot."""
    if not isinstance(down, Hours):
        return [down]
    eighth, spans = (instance.slot or 1) / 8, []
    for at in (index * eighth for index in range(round(horizon(instance) / eighth))):
        if is_in(instance, down, at):
            begin = spans.pop()[0] if spans and spans[-1][1] == at else at
            spans.append((begin, at + eighth))
    return spans


def is_in(instance, hours, at):
    moment = instance.start.astimezone(UTC) + timedelta(hours=at)
    wall = moment.astimezone(instance.start.tzinfo).replace(tzinfo=None)
    day = wall - timedelta(hours=hours.begin)  # on which these hours began
    since = day.hour + day.minute / 60 + day.second / 3600
    length = (hours.end - hours.begin) % 24 or 24
    return since < length and day.weekday() in hours.days and day.month in hours.months


def _price(tariff, start, hours):
    """What one kW costs in a tick, which is made of whole steps or lies within one."""
    first, steps = int(start / tariff.step), max(round(hours / tariff.step), 1)
    return math.fsum(tariff.prices[first : first + steps]) * min(tariff.step, hours)


@cache
def _exact(size):
    return Fraction(str(size))
