"""Everything that one oven may do in a slot, so that no way to spend a pause goes untried."""

import math
from functools import cache
from typing import NamedTuple

from touaco import Phase, Standby

from support.plain_oven import PlainOven

# The modes, beside each rest. Only an oven that has not rested since its last batch may rest.
COLD, JUST_ENDED, READY, WARMED, FINISHED = "cold", "just ended", "ready", "warmed", "finished"


class State(NamedTuple):
    draws: tuple  # the kW of the coming slots, of whatever has begun
    mode: object  # after those
    family: object
    changeover: int  # the slots before another batch may start


class Move(NamedTuple):
    state: State
    jobs: int = 0  # as bits, of a batch that is settled now
    fees: float = 0
    end: int = 0  # of that batch
    start: int = 0


class OvenMoves:
    """Times are ticks."""

    def __init__(self, instance, machine):
        self.instance, self.machine, self.oven = instance, machine, PlainOven(instance, machine)
        off = machine.warm_up and Standby("cold", 0, machine.warm_up, machine.cool_down)
        self.rests = [off, *machine.standby] if off else []
        mode = COLD if off and not machine.starts_warm else JUST_ENDED
        self.first = State((), mode, machine.last_family, 0)
        sets = {
            bits: [job for bit, job in enumerate(instance.steps) if bits >> bit & 1]
            for bits in range(1, 2 ** len(instance.steps))
        }
        self.loads = {bits: jobs for bits, jobs in sets.items() if self.oven.may_hold(jobs)}
        self.batches = cache(self.batches)

    def through(self, now, state):
        """Each way through this slot: its kW, and the move to the state after it."""
        for move in self.choices(now, state):
            (power, *later), mode, family, changeover = move.state
            after = State(tuple(later), mode, family, max(changeover - 1, 0))
            yield power, move._replace(state=after)

    def may_stop(self, state):
        """Whether the horizon may come now."""
        is_cool = state.mode == JUST_ENDED and not self.draws(self.machine.cool_down)
        return not state.draws and (is_cool or state.mode in (COLD, FINISHED))

    def choices(self, now, state):
        """Each move that settles what this slot draws. A phase of no length leads on at once."""
        if state.draws:
            yield Move(state)
            return
        for after in self.without_a_batch(now, state):
            yield from self.choices(now, after)
        if state.mode in (JUST_ENDED, READY, WARMED):
            yield from self.batches(now, state.family, state.changeover)

    def without_a_batch(self, now, state):
        machine, mode = self.machine, state.mode

        def then(draws, mode):
            return state._replace(draws=draws, mode=mode)

        if mode == JUST_ENDED:
            yield State(self.draws(machine.cool_down), FINISHED, None, 0)
        if mode in (JUST_ENDED, READY):
            if self.may_be_hot(now, 1):
                yield then((machine.idle_power,), READY)
            for rest in self.rests:
                cooling = self.draws(rest.cool_down)
                if rest is self.rests[0] or self.may_be_hot(now, len(cooling)):
                    yield then(cooling, rest)
        elif mode == WARMED:
            if self.may_be_hot(now, 1):
                yield then((machine.idle_power,), WARMED)
        elif mode == FINISHED:
            yield then((0,), FINISHED)
        else:
            rest = self.rests[0] if mode == COLD else mode
            if rest is self.rests[0] or self.may_be_hot(now, 1):
                yield then((rest.power,), mode)
            warm_up = self.draws(rest.warm_up)
            if not self.is_down(now, now + len(warm_up)):
                yield then(warm_up, WARMED)

    def batches(self, now, before, changeover):
        """Each batch whose set-up, if it has one, may begin now."""
        oven, machine, moves = self.oven, self.machine, []
        for bits, jobs in self.loads.items():
            family = jobs[0].family
            hours, fee = oven.setup(before, family)
            setup = (machine.idle_power,) * self.slots(hours)
            draws = setup + self.run(family, self.slots(oven.length(jobs)))
            start, end = now + len(setup), now + len(draws)
            if len(setup) < changeover or self.is_down(now, end):
                continue
            fees = fee + oven.fees(jobs, start * oven.tick, end * oven.tick)
            if fees < math.inf and oven.may_start(start * oven.tick):
                wait = len(draws) + self.slots(oven.least_pause)
                state = State(draws, JUST_ENDED, family if machine.setups else None, wait)
                moves.append(Move(state, bits, fees, end, start))
        return moves

    def run(self, family, slots):
        """A slot draws the power of the step in which it begins."""
        *steps, last = self.oven.steps(family)
        draws, edge = [], 0
        for step in steps:
            edge += step.duration
            draws += [step.power] * (self.slots(edge) - len(draws))
        return (*draws, *[last.power] * slots)[:slots]

    def draws(self, phase):
        phase = phase or Phase(0, 0)
        return (phase.power,) * self.slots(phase.duration)

    def is_down(self, begin, end):
        return self.oven.is_down(begin * self.oven.tick, end * self.oven.tick)

    def may_be_hot(self, begin, ticks):
        return not self.oven.is_off(begin * self.oven.tick, (begin + ticks) * self.oven.tick)

    def slots(self, hours):
        return math.ceil(hours / self.oven.tick)
