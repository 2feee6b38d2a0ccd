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

FREELY = {"deadline": math.inf, "move_fee": 0}  # for the true front
CHOICE = "choice"  # ready or at rest, and free to be switched off at once


class ResumedMoves(OvenMoves):
    """An oven that first draws what the old plan says. The plan is on the grid.

    Down time that the plan did not know of must last until `now` at least.
    """

    def __init__(self, instance, machine, batches, now):
        super().__init__(instance, machine)
        batches = [each for each in batches if each.machine == machine.name]
        self.play_all(batches, now)
        if (tick := self.breakdown()) is not None:
            self.play_all(batches, min(tick, now))
            self.break_down(tick, now)
        self.first = State(tuple(self.script), CHOICE, self.family, self.free)

    def play_all(self, batches, now):
        self.now, self.script, self.fees, self.end = now, [], 0, 0
        self.family, self.free, self.awaited = self.machine.last_family, 0, None
        self.mode, self.begun, self.aborted = self.first.mode, [], {}
        self.in_use = []  # by tick, whether down time would be in the way
        self.next_end = 0  # of the first batch to come
        for batch in batches:
            if not self.play(batch):
                self.next_end = self.slots(batch.end)
                break
        else:
            self.play_rest("off" if self.rests else "", len(self.script), math.inf)

    def play(self, batch):
        """False once the past is over."""
        jobs = [step for step in self.instance.steps if step.key in batch.keys]
        start, family = self.slots(batch.start), jobs[0].family
        hours, fee = self.oven.setup(self.family, family)
        cooling = 0 if batch.rest_start is None else self.slots(batch.rest_start)
        warming = 0 if batch.warm_up_start is None else self.slots(batch.warm_up_start)
        ready = start - self.slots(hours)
        self.play_rest(batch.rest, cooling, warming)
        self.wait(self.machine.idle_power, ready, bool(self.rests))
        if ready >= self.now:
            return False
        self.draw([self.machine.idle_power] * (start - ready))
        self.before_set_up = self.family, self.fees
        self.family, self.fees = family, self.fees + fee
        if start >= self.now:
            self.awaited = family
            return False
        self.draw(self.run(family, self.slots(self.oven.length(jobs))))
        self.end, self.mode, self.fees_on_time = len(self.script), JUST_ENDED, self.fees
        self.free = self.end + self.slots(self.oven.least_pause)
        self.begun.append(batch)
        for job in (each for each in jobs if each.may_be_late and each.due is not None):
            if (late := self.oven.unload(batch.end) - job.due) > 0:
                self.fees += (job.late_fee or 0) + (job.late_per_hour or 0) * late
        return True

    def play_rest(self, name, cooling, warming):
        if not name:
            return self.wait(0, self.now, False) if warming == math.inf else None
        rest = next((each for each in self.rests if each.name == name), self.rests[0])
        if self.mode != COLD:
            self.wait(self.machine.idle_power, cooling, True)
            if cooling >= self.now:
                return None
            self.draw(self.draws(rest.cool_down), rest is not self.rests[0])
        self.mode = rest
        self.wait(rest.power, warming, rest is not self.rests[0])
        if warming < self.now:
            self.draw(self.draws(rest.warm_up))
            self.mode = JUST_ENDED
        return None

    def draw(self, powers, in_use=True):
        self.script += powers
        self.in_use += [in_use] * len(powers)

    def wait(self, power, until, in_use):
        self.draw([power] * (min(until, self.now) - len(self.script)), in_use)

    def breakdown(self):
        """The first tick that the oven cannot have spent as planned, if there is one."""

        def is_hit(tick):
            is_hot = self.script[tick] == self.machine.idle_power or self.machine.standby
            is_known = is_hot and self.rests and self.may_be_hot(tick, 1)
            return self.in_use[tick] and self.is_down(tick, tick + 1) and not is_known

        is_standby = self.mode in self.rests[1:]
        is_in_vain = is_standby and not self.may_be_hot(self.now, self.next_end - self.now)
        return next(filter(is_hit, range(len(self.script))), self.now if is_in_vain else None)

    def break_down(self, tick, now):
        """What is under way ends there, but for a cool-down, and the oven is off."""
        if self.mode == JUST_ENDED:
            del self.script[tick:]
        if self.awaited is not None:
            (self.family, self.fees), self.awaited = self.before_set_up, None
        elif self.end > tick:
            self.aborted = dict.fromkeys(self.begun.pop().keys, tick * self.oven.tick)
            self.end, self.fees = tick, self.fees_on_time
            self.free = tick + self.slots(self.oven.least_pause)
        if self.mode in self.rests:
            self.mode = self.rests[0]
        elif self.mode == JUST_ENDED and self.rests and tick < now:
            self.script += self.draws(self.machine.cool_down)
            self.mode = self.rests[0]
        self.now = now
        self.wait(0, now, False)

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


def least_costs_after(instance, kept_jobs, plan, now, move_fee=0, freeze=0):
    """By deadline in ticks, with the move fees; and the batches that have begun.

    `kept_jobs` are those of the old plan.
    """
    # A job takes its due date along when it leaves.
    kept_jobs = [job if job in instance.jobs else replace(job, due=None) for job in kept_jobs]
    before = replace(instance, jobs=kept_jobs, site=instance.site or Site(interval=instance.slot))
    slot = math.ceil(min(now, instance.horizon) / instance.slot)
    ovens = [ResumedMoves(before, each, plan.batches, slot) for each in instance.machines]
    kept = [batch for oven in ovens for batch in oven.begun]
    bits = {step.key: 1 << at for at, step in enumerate(instance.steps)}
    aborted = {key: end for oven in ovens for key, end in oven.aborted.items()}
    old = {key: (at.machine, at.start) for at in plan.batches for key in at.keys if key in bits}
    frozen = {key: place for key, place in old.items() if now <= place[1] < freeze}
    after, begun = replace(before, jobs=instance.jobs), []
    for index, oven in enumerate(ovens):
        for batch in oven.begun:
            own = sum(bits.get(key, 0) for key in batch.keys)
            begun.append(
                (index, Move(None, own, 0, oven.slots(batch.end), oven.slots(batch.start)))
            )
        oven.loads = {
            own: [at._replace(release=max(at.release, aborted.get(at.key, 0))) for at in steps]
            for own, steps in OvenMoves(after, oven.machine).loads.items()
        }
        oven.oven.setup = _awaiting(oven.oven.setup)
        oven.oven.fees = _with_moves(oven.oven.fees, oven.machine.name, old, move_fee, frozen)
    return np.array(least_costs_on_site(after, tuple(ovens), tuple(begun))), kept


def _with_moves(fees, oven, old, move_fee, frozen):
    def of(steps, start, end):
        keys, here = {step.key for step in steps}, (oven, start)
        if keys & frozen.keys() and keys != {key for key in frozen if frozen[key] == here}:
            return math.inf
        return fees(steps, start, end) + move_fee * sum(old.get(key, here) != here for key in keys)

    return of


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
    if draw.random() < 0.6:
        at, begin = draw.randrange(len(machines)), (now // slot + draw.randint(-1, 1)) * slot
        down = [
            *machines[at].down,
            (begin, max(begin + draw.choice((1, 3, 50)) * slot, math.ceil(now / slot) * slot)),
        ]
        machines[at] = replace(machines[at], down=down)
    if draw.random() < 0.6:
        tariff = Series(draw.sample(list(tariff.prices), len(tariff.prices)), tariff.step)
    return replace(instance, jobs=jobs, machines=machines, tariff=tariff), now
