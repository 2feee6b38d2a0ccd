"""A second, literal reading of an oven's rules, for times on the grid. It checks the oracle."""

import math
from functools import cache
from itertools import product

from touaco import Phase, Setup, Standby


class SlotBySlot:
    """Prices an oven's plan from lists of (kW, whether down time forbids it), one for each slot."""

    def __init__(self, instance, machine, slots):
        self.machine, self.slot = machine, instance.slot
        self.prices = instance.tariff.prices[:slots]
        self.down = {self.slots(begin) for begin, _ in machine.down}
        self.goes_cold = bool(machine.warm_up) and not machine.stays_hot
        self.pause = cache(self.pause)

    def slots(self, hours):
        return round(hours / self.slot)

    def draws(self, phase, forbidden):
        return [(phase.power, forbidden)] * self.slots(phase.duration) if phase else []

    def bill(self, begin, draws):
        if begin + len(draws) > len(self.prices):
            return math.inf
        return sum(
            math.inf if forbidden and at in self.down else power * self.prices[at] * self.slot
            for at, (power, forbidden) in enumerate(draws, begin)
        )

    def cost(self, starts):
        oven, cost, end, family = self.machine, 0, 0, self.machine.last_family
        for start in sorted({at for at, _ in starts}):
            jobs = [job for at, job in starts if at == start]
            fits = oven.min_load <= sum(job.size for job in jobs) <= oven.capacity
            if not fits or len({(job.family, job.temperature) for job in jobs}) > 1:
                return math.inf
            if end and start < end + self.slots(oven.changeover):
                return math.inf
            cost += self.pause(family, end, jobs[0].family, start)
            family, end = jobs[0].family, start + self.slots(max(job.duration for job in jobs))
            cost += self.bill(start, self.run(family)[: end - start])
            cost += sum(self.fees(job, start * self.slot, end * self.slot) for job in jobs)
        return cost + self.bill(
            end, self.draws((end or oven.starts_warm) and oven.cool_down, False)
        )

    def run(self, family):
        power = dict(self.machine.family_power).get(family, self.machine.power)
        *steps, last = power if isinstance(power, tuple) else [Phase(None, power)]
        return [each for step in steps for each in self.draws(step, True)] + [
            (last.power, True)
        ] * 4

    def fees(self, job, start, end):
        if start < job.release:
            return math.inf
        if job.due is None or end <= job.due:
            return 0
        fee = (job.late_fee or 0) + (job.late_per_hour or 0) * (end - job.due)
        return fee if job.may_be_late else math.inf

    def pause(self, before, end, after, start):
        oven, ready = self.machine, [(self.machine.idle_power, self.goes_cold)]
        names = [(before, after)]
        names += [(before, None), (None, after), (None, None)] * (before != after)
        rows = [row for row in oven.setups if (row.from_family, row.to_family) in names]
        row = rows[-1] if rows and before is not None else Setup()
        setup, length = self.draws(Phase(row.duration, oven.idle_power), True), start - end
        if oven.warm_up and not end and not oven.starts_warm:
            ways = [[(0, False)] * n + self.draws(oven.warm_up, True) for n in range(length + 1)]
        else:
            rests = [Standby("cold", 0, oven.warm_up, oven.cool_down)] if oven.warm_up else []
            ways = [[]] + [
                ready * wait
                + self.draws(rest.cool_down, self.goes_cold and rest in oven.standby)
                + [(rest.power, self.goes_cold and rest in oven.standby)] * resting
                + self.draws(rest.warm_up, True)
                for rest in (*rests, *oven.standby)
                for wait, resting in product(range(length + 1), repeat=2)
            ]
        bills = [
            self.bill(end, way + ready * spare + setup)
            for way in ways
            if (spare := length - len(way) - len(setup)) >= 0
        ]
        return row.cost + min(bills, default=math.inf)
