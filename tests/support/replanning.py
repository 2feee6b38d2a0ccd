"""The true front of a tiny replan. The old plan is played slot by slot up to `now`, and the brute
force of a site goes on from each oven's state there. It shares nothing with the product's replan.
"""

import math
import random
from dataclasses import replace

import numpy as np

from touaco import Job, Series, Site

from support.oven_moves import COLD, FINISHED, JUST_ENDED, Move, OvenMoves, State
from support.site_brute_force import least_costs_on_site

CHOICE = "choice"  # ready or at rest, and free to be switched off at once


class ResumedMoves(OvenMoves):
    """An oven that first draws what the old plan says. The plan is on the grid."""

    def __init__(self, instance, machine, batches, now):
        super().__init__(instance, machine)
        self.now, self.script, self.fees, self.end = now, [], 0, 0
        self.family, self.free, self.awaited = machine.last_family, 0, None
        self.mode = self.first.mode
        for batch in (each for each in batches if each.machine == machine.name):
            if not self.play(batch):
                break
        else:
            self.play_rest("off" if self.rests else "", len(self.script), math.inf)
        self.first = State(tuple(self.script), CHOICE, self.family, self.free)

    def play(self, batch):
        """False once the past is over."""
        jobs = [job for job in self.instance.jobs if job.id in batch.jobs]
        start, family = self.slots(batch.start), jobs[0].family
        hours, fee = self.oven.setup(self.family, family)
        cooling = 0 if batch.rest_start is None else self.slots(batch.rest_start)
        warming = 0 if batch.warm_up_start is None else self.slots(batch.warm_up_start)
        ready = start - self.slots(hours)
        self.play_rest(batch.rest, cooling, warming)
        self.wait(self.machine.idle_power, ready)
        if ready >= self.now:
            return False
        self.script += [self.machine.idle_power] * (start - ready)
        self.family, self.fees = family, self.fees + fee
        if start >= self.now:
            self.awaited = family
            return False
        self.script += self.run(family, self.slots(self.oven.length(jobs)))
        self.end, self.mode = len(self.script), JUST_ENDED
        self.free = self.end + self.slots(self.machine.changeover)
        for job in (each for each in jobs if each.may_be_late and each.due is not None):
            if (late := batch.end - job.due) > 0:
                self.fees += (job.late_fee or 0) + (job.late_per_hour or 0) * late
        return True

    def play_rest(self, name, cooling, warming):
        if not name:
            return self.wait(0, self.now) if warming == math.inf else None
        rest = next((each for each in self.rests if each.name == name), self.rests[0])
        if self.mode != COLD:
            self.wait(self.machine.idle_power, cooling)
            if cooling >= self.now:
                return None
            self.script += self.draws(rest.cool_down)
        self.mode = rest
        self.wait(rest.power, warming)
        if warming < self.now:
            self.script += self.draws(rest.warm_up)
            self.mode = JUST_ENDED
        return None

    def wait(self, power, until):
        self.script += [power] * (min(until, self.now) - len(self.script))

    def through(self, now, state):
        for power, move in super().through(now, state):
            if now == 0:
                move = move._replace(fees=move.fees + self.fees, end=max(move.end, self.end))
            yield power, move

    def choices(self, now, state):
        if state.draws or state.mode != CHOICE:
            yield from super().choices(now, state)
            return
        family = self.family if self.awaited is None else (self.awaited,)
        state = state._replace(mode=self.mode, family=family)
        yield from super().choices(now, state)
        if self.mode != JUST_ENDED:
            yield Move(State((0,), FINISHED, None, 0))

    def may_stop(self, state):
        if state.mode == CHOICE:
            state = state._replace(mode=JUST_ENDED if self.mode == JUST_ENDED else FINISHED)
        return super().may_stop(state)


def least_costs_after(instance, kept_jobs, plan, now):
    """By deadline in slots. `kept_jobs` are those of the old plan, which may have left."""
    slot = math.ceil(min(now, instance.horizon) / instance.slot)
    begun = {job for batch in plan.batches if batch.start < now for job in batch.jobs}
    left = [job for job in instance.jobs if job.id not in begun]
    # A job takes its due date along when it leaves.
    kept_jobs = [job if job in instance.jobs else replace(job, due=None) for job in kept_jobs]
    before = replace(instance, jobs=kept_jobs, site=instance.site or Site(interval=instance.slot))
    after = replace(before, jobs=left or kept_jobs)
    ovens = []
    for machine in instance.machines:
        oven = ResumedMoves(before, machine, plan.batches, slot)
        oven.loads = OvenMoves(after, machine).loads if left else {}
        oven.oven.setup = _awaiting(oven.oven.setup)
        ovens.append(oven)
    return np.array(least_costs_on_site(after, tuple(ovens), len(left)))


def _awaiting(setup):
    """A family in a tuple is one that the oven is set up for, with no batch of it since."""

    def of(before, after):
        if isinstance(before, tuple):
            return (0, 0) if before == (after,) else setup(before[0], after)
        return setup(before, after)

    return of


def disturbed(seed, instance, plan):
    """A moment, and the instance with some of what may happen by then."""
    draw, slot = random.Random(seed), instance.slot
    now = draw.randint(0, round(plan.makespan / slot) + 1) * slot - draw.choice((0, 0, slot / 3))
    jobs, machines, tariff = list(instance.jobs), list(instance.machines), instance.tariff
    if draw.random() < 0.5:
        like = draw.choice(jobs)
        jobs.append(Job("rush", draw.randint(1, 2) * slot, like.size, family=like.family))
    if len(jobs) > 1 and draw.random() < 0.5:
        jobs.remove(draw.choice(instance.jobs))
    if draw.random() < 0.4:
        at, begin = draw.randrange(len(machines)), (now // slot + draw.randint(-1, 1)) * slot
        down = [*machines[at].down, (begin, begin + draw.choice((1, 3, 50)) * slot)]
        machines[at] = replace(machines[at], down=down)
    if draw.random() < 0.6:
        tariff = Series(draw.sample(list(tariff.prices), len(tariff.prices)), tariff.step)
    return replace(instance, jobs=jobs, machines=machines, tariff=tariff), now
