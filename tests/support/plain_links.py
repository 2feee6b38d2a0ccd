"""The rules that tie ovens together, for many plans at once: routes, resources and people."""

import math
from typing import NamedTuple

import numpy as np

from touaco import Shift

from support.plain_oven import is_in

OPEN, PAST = 0, 1  # in place of a run: a step that is not settled, and one that binds no more


class Run(NamedTuple):
    """A step's batch, in hours. Only one step of each batch takes time to be `handled`."""

    start: float
    end: float
    unload: float
    handled: float
    people: float


class PlainLinks:
    """Plans are given as [plan, step], with the number of each step's run."""

    def __init__(self, instance):
        self.instance, self.steps = instance, instance.steps
        self.numbers = {Run(*[math.nan] * 5): OPEN, Run(*[-math.inf] * 4, math.inf): PAST}
        self.needs = np.array(
            [[dict(at.needs).get(name, 0) for name, _ in instance.resources] for at in self.steps]
        )
        self.links = [(at - 1, at, step) for at, step in enumerate(self.steps) if step.follows]

    def runs_of(self, oven, bits, start, end):
        """By step: the number of this run for those among the `bits`, and 0 for the others."""
        runs, people = [OPEN] * len(self.steps), people_at(self.instance, start)
        handling = oven.machine.handling if people < math.inf else 0
        for step in (at for at in range(len(runs)) if bits >> at & 1):
            run = Run(start, end, oven.unload(end), start + handling, people)
            runs[step], handling = self.numbers.setdefault(run, len(self.numbers)), 0
        return runs

    def are_kept(self, runs, now):
        """Whether each plan keeps the rules, if its open steps start at `now` or later."""
        start, end, unload, handled, people = self._times(runs)
        broken, is_open = np.zeros(len(runs), bool), runs == OPEN
        for before, after, step in self.links:
            begins = np.where(is_open[:, after], now, start[:, after])
            binds = (runs[:, before] != PAST) & (runs[:, after] != PAST)
            broken |= is_open[:, before] & (start[:, after] <= now)
            broken |= binds & (start[:, after] < unload[:, before] + step.min_wait)
            if step.max_wait is not None:
                broken |= binds & (begins > end[:, before] + step.max_wait)
        stock = [count for _, count in self.instance.resources]
        for at, moment in enumerate(start.T[:, :, None]):
            held = ((start <= moment) & (moment < unload)) @ self.needs
            broken |= (held > stock).any(axis=1)
            loads = ((start <= moment) & (moment < handled)).sum(axis=1)
            broken |= (handled[:, at] > start[:, at]) & (loads > people[:, at])
        return ~broken

    def forgetting(self, runs, now):
        """With `PAST` for each run that can bind no step that starts at `now` or later."""
        _, _, unload, handled, _ = self._times(runs)
        binds = (runs == OPEN) | (unload > now) & self.needs.any(axis=1)
        is_handled = (handled > self._times(runs)[0]) & (handled > now)
        for before, after, step in self.links:
            may_wait = (unload[:, before] + step.min_wait > now) | (step.max_wait is not None)
            binds[:, before] |= (runs[:, after] == OPEN) & may_wait
            binds[:, after] |= runs[:, before] == OPEN
        return np.where(binds | is_handled, runs, PAST)

    def _times(self, runs):
        return np.array(list(self.numbers)).T[:, runs]


def people_at(instance, moment):
    shifts = [*instance.staffed, *(at for each in instance.machines for at in each.staffed)]
    there = (at.people for at in shifts if isinstance(at, Shift) and is_in(instance, at, moment))
    return max(there, default=math.inf)


def ovens_are_linked(instance):
    is_shared = instance.resources or any(each.handling for each in instance.machines)
    return bool(is_shared or any(step.follows for step in instance.steps))
