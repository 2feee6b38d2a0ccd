"""What one oven may do and what that costs, with each way to spend a pause tried outright.

Times are hours. Whatever lies between two moments pays for the slots that begin between them.
"""

import math
from datetime import UTC, timedelta
from fractions import Fraction
from functools import cache

from touaco import Hours, Phase

_NOTHING = Phase(0, 0)


class PlainOven:
    """Durations round up to whole slots, unless `true_times`. What is forbidden costs infinity."""

    def __init__(self, instance, machine, true_times=False):
        self.instance, self.machine, self.true_times = instance, machine, true_times
        self.slot, self.grid = instance.slot or 1, grid(instance)
        self.per_kw = [_price(instance.tariff, at, self.slot) for at in self.grid[:-1]]
        self.down = [span for each in machine.down for span in _spans(instance, each)]
        self.moments = self.grid + [end for _, end in self.down if true_times and end > 0]
        self.price, self.pause = cache(self.price), cache(self.pause)
        self.first_warm_up, self.setup = cache(self.first_warm_up), cache(self.setup)

    def may_hold(self, jobs):
        load, machine = sum(_exact(job.size) for job in jobs), self.machine
        return (
            _exact(machine.min_load) <= load <= _exact(machine.capacity)
            and len({job.family for job in jobs}) == 1
            and all(not job.machines or machine.name in job.machines for job in jobs)
            and all(self.length(jobs) <= (job.max_duration or math.inf) for job in jobs)
        )

    def length(self, jobs):
        return self.rounded(max(job.duration for job in jobs))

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
        if end > self.grid[-1] or self.is_down(start, end):
            return math.inf
        cost = 0
        for job in jobs:
            due = math.inf if job.due is None else job.due
            if start < job.release or (end > due and not job.may_be_late):
                return math.inf
            if job.may_be_late and (late := self.next_slot(end) - due) > 0:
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
        if end is not None and start < end + machine.changeover:
            return math.inf
        if machine.warm_up is None:
            return fee
        is_off = end is None and not machine.starts_warm
        pause = self.first_warm_up(ready) if is_off else self.pause(end or 0, ready)
        return pause + fee + machine.idle_power * self.price(ready, start)

    def after(self, end):
        """The cool-down after the last batch. An oven that is unused has no `end`."""
        if end is None and not self.machine.starts_warm:
            return 0
        cooled, cost = self.phase(self.machine.cool_down, end or 0)
        return cost if cooled <= self.grid[-1] else math.inf

    def setup(self, before, after):
        found = 0, 0
        for row in self.machine.setups if before is not None else ():
            fits = row.from_family in (None, before) and row.to_family in (None, after)
            if fits and (before != after or None not in (row.from_family, row.to_family)):
                found = self.rounded(row.duration), row.cost
        return found

    def first_warm_up(self, ready):
        return min((cost for _, cost in self.ways_up(self.machine, ready)), default=math.inf)

    def pause(self, end, ready):
        machine = self.machine
        costs = [machine.idle_power * self.price(end, ready)]
        for rest, power in [(machine, 0), *((each, each.power) for each in machine.standby)]:
            ways_up = list(self.ways_up(rest, ready))
            for rest_start in (at for at in self.moments if end <= at <= ready):
                cooled, cooling = self.phase(rest.cool_down, rest_start)
                down = machine.idle_power * self.price(end, rest_start) + cooling
                costs += [
                    down + power * self.price(cooled, warm_up_start) + up
                    for warm_up_start, up in ways_up
                    if cooled <= warm_up_start
                ]
        return min(costs)

    def ways_up(self, rest, ready):
        """Each start of the warm-up, with its cost and that of waiting ready after it."""
        for begin in self.moments:
            warm, cost = self.phase(rest.warm_up, begin)
            if warm <= ready and not self.is_down(begin, warm):
                yield begin, cost + self.machine.idle_power * self.price(warm, ready)

    def phase(self, phase, begin):
        """Its end and its cost."""
        phase = phase or _NOTHING
        end = begin + self.rounded(phase.duration)
        return end, phase.power * self.price(begin, end)

    def is_down(self, begin, end):
        return begin < end and any(begin < last and first < end for first, last in self.down)

    def price(self, begin, end):
        """Of one kW."""
        return math.fsum(self.per_kw[math.ceil(begin / self.slot) : math.ceil(end / self.slot)])

    def rounded(self, hours):
        return hours if self.true_times else self.next_slot(hours)

    def next_slot(self, hours):
        return math.ceil(hours / self.slot) * self.slot


def grid(instance):
    """The edges of the slots, from 0 to the horizon."""
    slot = instance.slot or 1
    horizon = instance.horizon or len(instance.tariff.prices) * instance.tariff.step
    return [at * slot for at in range(int(horizon / slot) + 1)]


def is_staffed(instance, at):
    return not instance.staffed or any(is_in(instance, each, at) for each in instance.staffed)


def _spans(instance, down):
    """Recurring hours must begin and end on eighths of a slot."""
    if not isinstance(down, Hours):
        return [down]
    eighth, spans = (instance.slot or 1) / 8, []
    for at in (index * eighth for index in range(round(grid(instance)[-1] / eighth))):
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
    """What one kW costs in a slot, which is made of whole steps."""
    first, last = round(start / tariff.step), round((start + hours) / tariff.step)
    return math.fsum(tariff.prices[first:last]) * tariff.step


@cache
def _exact(size):
    return Fraction(str(size))
