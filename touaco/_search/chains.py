"""All the work on one deadline: chains from a high temperature, then cooler ones from the best.

Their number does not depend on the threads, and they are merged in order.
"""

from functools import partial

from touaco._problem.problem import Problem
from touaco._runtime.control import Control
from touaco._search.anneal import reduce_cost, reseed
from touaco._search.heat import top_heat, usual_heat
from touaco._search.incumbents import Incumbents, band_for
from touaco._search.timing import Timing

# Each round's share of the work, and its first and last temperature as shares of the highest.
ROUNDS = ((0.6, 1, 1 / 32), (0.25, 1 / 3, 1 / 64), (0.15, 1 / 16, 0))
_CHAIN_WORK = 30_000  # x jobs ** 1.5: up to here, longer chains beat more of them
_MAX_PAIRS = 8


class Chains:
    def __init__(self, problem: Problem, known: Incumbents, seed: int, control: Control) -> None:
        self._problem, self._incumbents, self._seed, self._control = problem, known, seed, control
        self._top = top_heat(problem)

    def run_round(self, number: int, total_work: int, goal: float) -> None:
        """A chain ends early once its cost meets the `goal`."""
        share, heat, cold = ROUNDS[number]
        work, jobs = int(share * total_work), self._problem.jobs
        count = 2 * min(max(int(work / (2 * _CHAIN_WORK * jobs * jobs**0.5)), 1), _MAX_PAIRS)
        coldest = usual_heat(self._problem) / 32 or self._top / 1024
        cooling = heat * self._top, max(cold * self._top, coldest)
        chain = partial(self._run_chain, work // count, cooling, goal)
        for found in self._control.map(chain, [(number + 1 << 32) + at for at in range(count)]):
            self._incumbents.merge(found)

    def _run_chain(
        self, work: int, cooling: tuple[float, float], goal: float, stream: int
    ) -> Incumbents:
        problem, deadline, stop = self._problem, self._problem.last_end, self._control.stop
        found, timing = Incumbents(problem), Timing(problem.view)
        if not stop.is_set():
            reseed(timing.solution, self._seed, stream)
            self._incumbents.source[deadline].load_into(timing)
            timing.retime(deadline)
            reduce_cost(timing.solution, deadline, work, *cooling, goal, stop)
            found.offer(timing, 0 if stop.is_set() else band_for(problem, work // 100))
        return found
