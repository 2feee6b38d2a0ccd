"""The ways to anneal one deadline that keep the schedule valid at every step."""

from dataclasses import dataclass, replace

import numpy as np

from touaco._bounds.cost_bound import CostBound
from touaco._model.arrays import GOLDEN, Floats, Longs
from touaco._problem.problem import Problem
from touaco._runtime.control import Control
from touaco._runtime.stop import Stop
from touaco._search.anneal import reduce_cost, reseed
from touaco._search.heat import lump_heat, usual_heat
from touaco._search.incumbents import Incumbents, band_for
from touaco._search.rebatching import Rebatching, Renewal, fit_in
from touaco._search.solution import Solution
from touaco._search.timing import Timing

_REBATCHING_SHARE = 0.7
_UNLED_JOBS = 100  # with no more, the work is enough to try all batches alike


def leading_prices(problem: Problem, bound: CostBound, deadline: int) -> Floats | None:
    """By job. The moves favour batches that cost much more than their jobs' prices.

    Where nothing waits, a batch's cost comes from those ahead of it, so the prices would mislead.
    """
    is_led = problem.jobs > _UNLED_JOBS and problem.waiting_pays
    return bound.job_prices(deadline) if is_led else None


@dataclass(frozen=True)
class Visit:
    deadline: int
    work: int
    heat: float
    seed: int
    stream: int
    prices: Floats | None = None  # as `leading_prices`

    def begin(self, timing: Timing, known: Incumbents, source: int) -> None:
        """From the best plan known for the `source` deadline."""
        reseed(timing.solution, self.seed, self.stream)
        timing.solution.prices = self.prices
        known.source[source].load_into(timing)
        timing.retime(source)


class Annealer:
    """Moves batches and jobs."""

    zeal = 1.0  # the share of its next round's work that it takes
    span: tuple[float, float] | None = None  # shares of the front's points; else by their gaps

    def __init__(self, problem: Problem, work: int, halvings: range, least: float = 0) -> None:
        """The temperatures are the usual heat, or the `least`, halved so many times."""
        self.work = work  # that a visit usually takes
        self.least_work = work // 4
        usual = max(usual_heat(problem), least)
        # Far below the least change of cost, all temperatures act alike.
        lowest = 0.12 * problem.precision.step
        self.heats = np.unique(np.maximum(usual / 2.0 ** np.array(halvings), lowest))
        self.visits = np.zeros(problem.slots + 1, dtype=np.int64)  # so far, by deadline
        self.rounds = 0

    def prepare(self, control: Control) -> None:
        """Called before each round."""

    def learn(self, has_paid: bool) -> None:
        """Called after each round."""

    def source(self, visit: Visit, sound: Longs) -> int:
        """The deadline whose best plan the visit starts from. `sound` are those with a good one."""
        return visit.deadline

    def anneal(self, timing: Timing, visit: Visit, goal: float, stop: Stop) -> bool:
        """False if it leaves no valid plan."""
        heat = visit.heat
        reduce_cost(timing.solution, visit.deadline, visit.work, heat, heat / 16, goal, stop)
        return True


class Placing(Annealer):
    """Finds new places for good batches, often those of a later deadline, and then moves jobs."""

    def __init__(self, problem: Problem, work: int, halvings: range = range(3)) -> None:
        super().__init__(problem, work, halvings, lump_heat(problem))
        self._problem = problem

    def source(self, visit: Visit, sound: Longs) -> int:
        turn = (visit.deadline + 7 * int(self.visits.sum())) * GOLDEN % 1
        later = int(visit.deadline * (1 + max(turn - 0.4, 0) ** 2))
        return int(sound[np.searchsorted(sound[:-1], later)])

    def anneal(self, timing: Timing, visit: Visit, goal: float, stop: Stop) -> bool:
        problem, solution, deadline = self._problem, timing.solution, visit.deadline
        if not timing.squeeze(deadline):
            if not fit_in(problem, solution, deadline, visit.work // 8, stop):
                return False
            self._retime(timing, visit)
        self._cool(solution, visit, goal, stop)
        return True

    def _cool(self, solution: Solution, visit: Visit, goal: float, stop: Stop) -> None:
        deadline, work, cold = visit.deadline, visit.work // 2, self.heats[-1] / 20
        reduce_cost(solution, deadline, work, visit.heat, cold, goal, stop, keep_batches=True)
        reduce_cost(solution, deadline, work, 3 * cold, cold / 2, goal, stop)

    def _retime(self, timing: Timing, visit: Visit) -> None:
        timing.costs(band_for(self._problem, visit.work // 8))
        timing.retime(visit.deadline)


class Adapting(Placing):
    """Moves the jobs for longer and warmer, since a large shop's batches come from afar."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, 50_000 * problem.jobs, range(1, 3))

    def _cool(self, solution: Solution, visit: Visit, goal: float, stop: Stop) -> None:
        deadline, work, warm = visit.deadline, visit.work // 4, self.heats[-1] / 5
        reduce_cost(solution, deadline, work, visit.heat, warm / 3, goal, stop, keep_batches=True)
        reduce_cost(solution, deadline, 3 * work, warm, warm / 7, goal, stop)


class Renewing(Placing):
    """Batches all jobs anew before it places them."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, 200_000 * max(problem.jobs, problem.jobs**2 // 800), range(1))
        self.least_work, self._rebatching = self.work, Rebatching(problem)

    def source(self, visit: Visit, sound: Longs) -> int:
        return visit.deadline

    def anneal(self, timing: Timing, visit: Visit, goal: float, stop: Stop) -> bool:
        work = int(_REBATCHING_SHARE * visit.work)
        renewal = self._rebatching.run(timing.solution, visit.deadline, work, stop)
        if renewal is Renewal.LEFT_ALONE:  # then only a high temperature leads to other batches
            return Annealer.anneal(self, timing, replace(visit, heat=2 * visit.heat), goal, stop)
        if renewal is Renewal.LATE:
            return False
        self._retime(timing, visit)
        return super().anneal(timing, replace(visit, work=visit.work - work), goal, stop)


class Seeding(Renewing):
    """Evenly spaced batchings, each of which has to serve many points around it."""

    def __init__(self, problem: Problem, depth: int, span: tuple[float, float]) -> None:
        super().__init__(problem)
        self.work = self.least_work = depth * self.work
        self.span = span
