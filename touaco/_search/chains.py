"""A shop's work on one deadline: chains from far off, and then cooler ones from the best plan.

Their number does not depend on the threads, and they are merged in order.
"""

from dataclasses import dataclass
from functools import partial

from touaco._bounds.cost_bound import CostBound
from touaco._problem.problem import Problem
from touaco._runtime.control import Control
from touaco._runtime.stop import Stop
from touaco._search.anneal import reduce_cost
from touaco._search.annealers import Renewing, Visit, leading_prices
from touaco._search.heat import top_heat, usual_heat
from touaco._search.incumbents import Incumbents, band_for
from touaco._search.rebatching import Rebatching
from touaco._search.timing import Timing

_CHAIN_WORK = 30_000  # x jobs ** 1.5: up to here, longer chains beat more of them
_MAX_PAIRS = 8


@dataclass(frozen=True)
class Stage:
    share: float  # of the work
    # The first and the last temperature, as shares of the highest. Without them, it rebatches.
    cooling: tuple[float, float] | None = None


def plan_stages(problem: Problem) -> list[Stage]:
    hot, warm, cool = (1, 1 / 32), (1 / 3, 1 / 64), (1 / 16, 0)
    if Rebatching(problem).suffices:
        return [Stage(0.3), Stage(0.2), Stage(0.08, cool)]
    return [Stage(0.6, hot), Stage(0.25, warm), Stage(0.15, cool)]


class Chains:
    def __init__(self, problem: Problem, known: Incumbents, seed: int, control: Control) -> None:
        self._problem, self._incumbents, self._seed, self._control = problem, known, seed, control
        self._top, self._renewing, self._stages = top_heat(problem), Renewing(problem), 0

    def run(self, stage: Stage, total_work: int, goal: float, bound: CostBound) -> None:
        """A chain ends early once its cost meets the `goal`."""
        work, jobs = int(stage.share * total_work), self._problem.jobs
        count = 2 * min(max(int(work / (2 * _CHAIN_WORK * jobs * jobs**0.5)), 1), _MAX_PAIRS)
        self._stages += 1
        visit = partial(
            Visit, self._problem.last_end, work // count, self._renewing.heats[0], self._seed
        )
        prices = leading_prices(self._problem, bound, self._problem.last_end)
        visits = [visit((self._stages << 32) + at, prices) for at in range(count)]
        for found in self._control.map(partial(self._run_chain, stage, goal), visits):
            self._incumbents.merge(found)

    def _run_chain(self, stage: Stage, goal: float, visit: Visit) -> Incumbents:
        problem, stop = self._problem, self._control.stop
        found, timing = Incumbents(problem), Timing(problem.view)
        if not stop.is_set():
            visit.begin(timing, self._incumbents, visit.deadline)
            if self._anneal(stage, timing, visit, goal, stop):
                found.offer(timing, 0 if stop.is_set() else band_for(problem, visit.work // 100))
        return found

    def _anneal(self, stage: Stage, timing: Timing, visit: Visit, goal: float, stop: Stop) -> bool:
        if stage.cooling is None:
            return self._renewing.anneal(timing, visit, goal, stop)
        heat, cold = (share * self._top for share in stage.cooling)
        cold = max(cold, usual_heat(self._problem) / 32 or self._top / 1024)
        reduce_cost(timing.solution, visit.deadline, visit.work, heat, cold, goal, stop)
        return True
