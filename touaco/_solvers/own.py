"""A researcher's own algorithm: a function that yields plans, which are timed and verified."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pkgutil import resolve_name
from typing import Self

import numpy as np

from touaco._model.clock import HOUR, describe_moment, seconds
from touaco._model.errors import InputError, NoScheduleError, notice
from touaco._model.front import Point, Schedule
from touaco._model.instance import Instance
from touaco._paper.reference_points import paper_bounds
from touaco._problem.problem import Problem
from touaco._runtime.control import Control
from touaco._solvers.given_plans import bounds_for
from touaco._solvers.settings import Settings
from touaco._verify.check import Audit
from touaco._verify.placements import Placement

GivenPlan = Schedule | Iterable[Placement]
Function = Callable[[Instance, int], Iterable[GivenPlan]]


@dataclass
class OwnAlgorithm:
    """`seconds` adds up the time that is spent in the function, and none of touaco's."""

    name: str
    function: Function
    seconds: float = 0

    @classmethod
    def of(cls, algo: str | Function) -> Self:
        """From a function, or from its name as module:function."""
        if callable(algo):
            return cls(getattr(algo, "__name__", "own"), algo)
        try:
            function = resolve_name(algo)
        except (ImportError, AttributeError, ValueError) as error:
            hint = "name it as module:function, such as mine:plans for plans() in mine.py"
            raise InputError(f"cannot load the algorithm {algo!r}: {error}; {hint}") from None
        if not callable(function):
            raise InputError(f"the algorithm {algo!r} is no function")
        return cls(algo, function)

    def plans(self, instance: Instance, seed: int) -> Iterator[GivenPlan]:
        began = time.perf_counter()
        plans = self.function(instance, seed)
        for plan in plans if isinstance(plans, Iterable) else [None]:
            if not isinstance(plan, Schedule | Iterable):
                cause = f"{self.name} must yield plans, each a list of Placement or a Schedule"
                raise InputError(cause, ("algo",))
            whole = plan if isinstance(plan, Schedule) else list(plan)
            self.seconds += time.perf_counter() - began
            yield whole
            began = time.perf_counter()
        self.seconds += time.perf_counter() - began

    def points(self, problem: Problem, settings: Settings, control: Control) -> tuple[Point, ...]:
        """The front of its valid plans, under touaco's bound."""
        instance = replace(problem.instance, slot=problem.grid / HOUR)
        front = self._front(instance, problem.deadline or problem.horizon, settings.seed, control)
        if problem.deadline:
            front = front[-1:]
        places = np.linspace(0, len(front) - 1, min(settings.points, len(front))).round()
        front = [front[int(at)] for at in places]
        bounds = bounds_for(instance, front, settings.effort, control, problem.deadline)[1]
        floor = paper_bounds(problem).ideal_cost
        return tuple(
            Point(at.makespan, at.cost, floor if bound is None else bound, partial(replace, at))
            for at, bound in zip(front, bounds, strict=True)
        )

    def _front(self, instance: Instance, end: float, seed: int, control: Control) -> list[Schedule]:
        """Of the plans that keep every rule and are done by the hour `end`."""
        front: list[Schedule] = []
        count, rejected, first_fault = 0, 0, ""
        for plan in self.plans(instance, seed):
            if count and control.stop.is_set():  # The first plan counts, however late it comes.
                break
            count += 1
            found = Audit(instance, plan)
            makespan, cost = found.verdict.makespan, found.verdict.cost
            faults = [*found.verdict.violations]
            if seconds(makespan) > seconds(end):
                faults.append(f"it ends after {describe_moment(instance.start, end)}")
            if faults:
                rejected += 1
                first_fault = first_fault or f"plan {count:,}: {faults[0]}"
            elif not any(each.makespan <= makespan and each.cost <= cost for each in front):
                front = [each for each in front if each.makespan < makespan or each.cost < cost]
                front.append(found.schedule)
        if not front:
            reason = f"{self.name} gave no valid plan" + f"; {first_fault}" * bool(rejected)
            raise NoScheduleError(reason, proven=False)
        if rejected:
            notice(f"left out {rejected:,} of the {count:,} plans of {self.name}; {first_fault}")
        return sorted(front, key=lambda each: each.makespan)
