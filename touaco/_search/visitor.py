"""One thread's engine and store, and what it can do with a plan."""

import math
from dataclasses import dataclass
from functools import cached_property
from random import Random
from typing import TYPE_CHECKING

import numpy as np

from touaco._model.arrays import Floats, Ints
from touaco._problem.plans import Candidate, Plan
from touaco._problem.problem import Problem
from touaco._problem.site import LIMIT
from touaco._runtime.stop import Stop
from touaco._search.engine import Engine, Move
from touaco._search.incumbents import Incumbents
from touaco._search.params import Params
from touaco._search.rebatching import Rebatching

if TYPE_CHECKING:
    from touaco._search.engine import Schedule

_BATCH_MOVES = Move.SHIFT, Move.RELOCATE, Move.EXCHANGE, Move.REPAUSE
_LEAST_WORK = 6000  # of an annealing: about what Python takes around it
_REPAIR_STAGE, _STAGE = 60, 200  # their work, for each step
_LOTS = 10  # for each share of a move


@dataclass(frozen=True, eq=False)
class Setting:
    """What all visitors of one search have in common."""

    problem: Problem
    params: Params
    seed: int
    stop: Stop

    @cached_property
    def rebatching(self) -> Rebatching:
        return Rebatching(self.problem, self.params)

    @cached_property
    def lots(self) -> Ints:
        """Each move that can change anything, as often as it is to be drawn."""
        problem, params, has_routes = self.problem, self.params, "routes" in self.problem.rules
        shares = {
            Move.SHIFT: params.shift * problem.waiting_pays * (3 if problem.site else 1),
            Move.RELOCATE: params.relocate,
            Move.EXCHANGE: params.exchange,
            Move.TRADE: params.trade * problem.can_share,
            Move.RESPLIT: params.resplit * problem.can_share,
            Move.SPLIT: params.split * problem.can_share,
            Move.TRADE_ROUTES: params.special * has_routes,
            Move.REROUTE: params.special * has_routes,
            Move.RESTORE: params.special * (problem.move_fee > 0),
            Move.REPAUSE: params.special / 3 * bool(problem.site and "warm_up" in problem.rules),
        }
        return np.repeat([*shares], [round(_LOTS * at) for at in shares.values()]).astype(np.int32)

    @cached_property
    def batch_lots(self) -> Ints:
        """Those that leave each batch its steps."""
        return self.lots[np.isin(self.lots, _BATCH_MOVES)]


class Visitor:
    """It works on its own copy of the store, so that threads change no result."""

    def __init__(self, setting: Setting, known: Incumbents, stream: int) -> None:
        self.setting, self.problem, self.params = setting, setting.problem, setting.params
        self.known, self.stop = known.copy(), setting.stop
        self.draw = Random(setting.seed << 64 | stream).random
        self.engine = Engine(self.problem, self.params, self.stop, setting.seed, stream)

    def seed(self) -> int:
        return int(self.draw() * 2**53)

    def repair(self, work: float, keep_batches: bool = False, concession: float = 0) -> Plan | None:
        """Search from the loaded plan until it is valid, with little regard for its cost.

        With a `concession`, peak caps that stay passed give way.
        """
        if self.engine.best_cost == math.inf:
            schedule = self._steady(1, self.params.repair_weight)
            schedule["stage_work"], schedule["concession"] = _REPAIR_STAGE, concession
            self.engine.anneal(schedule, self._lots(keep_batches), int(work), math.inf)
        return self.engine.plan()

    def cool(
        self, work: float, heat: float, goal: float = -math.inf, keep_batches: bool = False
    ) -> None:
        """Anneal the loaded plan, which need not be valid, from a little below this heat."""
        params = self.params
        heat *= params.least_heat + (1 - params.least_heat) * self.draw()
        schedule = self._steady(heat, params.weight)
        schedule["cold"], schedule["stress"] = min(params.cold, heat / 5), params.stress / 12
        self.engine.anneal(schedule, self._lots(keep_batches), max(int(work), _LEAST_WORK), goal)

    def press(self, plan: Plan, deadline: int, work: float) -> Plan:
        """From a valid plan to the cheapest one that is found under ever lower peak caps."""
        schedule = self._steady(self.params.heat, 2 * self.params.weight)
        schedule["presses"] = True
        self.engine.load(plan, deadline)
        self.engine.anneal(schedule, self.setting.lots, int(work), -math.inf)
        return self.engine.plan() or plan

    def _steady(self, heat: float, weight: float) -> "Schedule":
        return {
            "heat": heat,
            "cold": heat,
            "weight": weight,
            "stage_work": _STAGE,
            "stress": self.params.stress,
            "concession": 0,
            "presses": False,
        }

    def _lots(self, keep_batches: bool) -> Ints:
        return self.setting.batch_lots if keep_batches else self.setting.lots

    def offer(self, work: float = 0) -> None:
        """Store the best valid plan since the last load, if there is one.

        If the store has its like already, the last plan may serve another deadline better.
        """
        best, known = self.engine.best_cost, self.known.cost[self.engine.best_end]
        if best < math.inf and abs(best - known) <= self.problem.precision.noise(best):
            self.engine.forget()
        if (plan := self.engine.plan()) is not None:
            found = Candidate(self.engine.best_end, self.engine.best_cost, plan)
            self.known.offer(plan, 0 if self.stop.is_set() else work, found)

    def peaks_of(self, plan: Plan) -> Floats | None:
        """Those of a valid plan, as caps for `Engine.load`; None without a site."""
        if self.problem.site is None:
            return None
        self.engine.load(plan, self.problem.slots)
        rises = self.engine.rises()
        rises[:, LIMIT] = 0
        return rises

    def advance(self, plan: Plan, end: int, goal: int, work: float) -> tuple[Plan, int]:
        """From a valid plan and its end to ever earlier ones, down to the `goal`.

        After a failure the stride halves, and then the attempts grow.
        """
        engine, work = self.engine, max(work, 4 * _LEAST_WORK)
        stride, attempt, until = max((end - goal) // 2, 1), work / 32, engine.work + work
        while (left := until - engine.work) > 0 and end > goal and not self.stop.is_set():
            fits = engine.load(plan, max(end - stride, goal))
            if fits and (earlier := self.repair(min(attempt, left))):
                plan, end = earlier, engine.best_end
            elif stride > 1:
                stride //= 2
            elif fits:
                attempt *= 2
            else:
                break
        return plan, end
