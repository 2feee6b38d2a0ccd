"""Lower bounds on the cost of any schedule, for every deadline."""

from functools import cached_property, partial
from itertools import compress

import numpy as np

from touaco._bounds.cheapest_slots import cheapest_slots
from touaco._bounds.counting import LeastBatches, earliest_end, least_batches
from touaco._bounds.detours import detours
from touaco._bounds.inequalities import Inequalities, inequalities_for
from touaco._bounds.job_bound import JobBound
from touaco._bounds.kernels import Relaxation
from touaco._bounds.lone_jobs import lone_runs
from touaco._model.arrays import Floats, Longs
from touaco._problem.plans import Candidate
from touaco._problem.problem import Problem
from touaco._problem.rules import SITE_RULES
from touaco._runtime.control import Control

_PATH_RULES = SITE_RULES
_CHAINS = 4
_QUICK_WORK = 1e7  # arcs of the shortest paths
_PASSES_PER_ROW = 12


def quick_bound(problem: Problem, candidates: list[Candidate], control: Control) -> Floats:
    """A bound that takes little time beside any solver, aimed at the candidates' makespans."""
    bound = CostBound(problem, least_batches(problem), control)
    bound.tighten(candidates, _QUICK_WORK)
    return bound.values


class CostBound:
    """`values` is by deadline, and infinite where no schedule ends in time."""

    def __init__(self, problem: Problem, needed: LeastBatches, control: Control) -> None:
        self._problem, self._needed, self._control = problem, needed, control
        self.values, self._marginal = cheapest_slots(problem, needed.total)
        self.values[: earliest_end(problem, needed)] = np.inf
        self._multipliers: dict[int, Floats] = {}
        self._jobs: JobBound | None = None
        self.raise_to(lone_runs(problem))

    @cached_property
    def _rows(self) -> Inequalities:
        return inequalities_for(self._problem, self._needed)

    def tighten(self, candidates: list[Candidate], work: float) -> None:
        """Spend up to `work` on the deadlines where the candidates are not yet proven best."""
        problem, control = self._problem, self._control
        if not (goals := self.open_goals(candidates)) or control.stop.is_set():
            return
        if self._jobs is None and not problem.batches_are_interchangeable:
            start = partial(JobBound.of, problem, self._needed.total, candidates[-1], work)
            self._jobs = control.call(partial(start, control.stop))
        if self._jobs is not None:
            found = self._jobs.tighten(goals, self.values, work, control)
            self.raise_to(np.append(found, np.full(len(self.values) - len(found), -np.inf)))
            # Counting knows that each family needs a set-up, which prices on jobs may miss.
            work = min(work, _QUICK_WORK)
        if problem.rules <= _PATH_RULES:
            self._count_batches(candidates, work)

    def _count_batches(self, candidates: list[Candidate], work: float) -> None:
        goals = {at: best.cost for at, best in self.open_goals(candidates).items()}
        arcs = len(self._needed.lengths) * candidates[-1].makespan
        if not goals or arcs * 20 > work or self._control.stop.is_set():
            return
        rows = self._control.call(lambda: self._rows)
        if not len(deadlines := np.array([at for at in goals if at < rows.arcs.shape[1]])):
            return
        affordable = work / self._pass_work(int(np.median(deadlines)))
        count = int(np.clip(affordable / (_PASSES_PER_ROW * len(rows.required)), 8, 400))
        chosen = np.linspace(0, len(deadlines) - 1, min(count, len(deadlines))).round()
        chains = np.array_split(deadlines[chosen.astype(int)], min(_CHAINS, len(chosen)))
        task = partial(self._run_chain, goals, work / len(chains))
        for values, multipliers in self._control.map(task, chains):
            np.maximum(self.values, values, out=self.values)
            self._multipliers.update(multipliers)
        self._round_up()

    def raise_to(self, other: Floats) -> None:
        """Take in a bound by deadline that was proven elsewhere."""
        np.maximum(self.values, other, out=self.values)
        self._round_up()

    def rewards(self, deadline: int) -> Floats:
        """What a batch of each length is worth at a deadline, as far as the multipliers tell."""
        point, lengths = _nearest(self._multipliers, deadline), self._needed.lengths
        if point is None:
            return lengths.astype(np.float64) * float(self._marginal[deadline])
        weights = self._rows.weight[:, 0, : len(lengths)]
        worth: Floats = (np.abs(point)[:, None] * weights).sum(axis=0)
        return worth

    def job_prices(self, deadline: int) -> Floats | None:
        """What each job pays for its ride. None until a deadline near this one has multipliers."""
        known = {} if self._jobs is None else self._jobs.prices
        return _nearest(known, min(deadline, max(known, default=0)))

    def detours(self, deadline: int) -> Floats | None:
        """By [group, end, length], what a run would add to the bound. None without multipliers."""
        if _nearest(self._multipliers, deadline) is None or deadline >= self._rows.arcs.shape[1]:
            return None
        pauses = self._problem.costs.least_pauses
        return detours(self._rows, self.rewards(deadline), pauses, deadline)

    def open_goals(self, candidates: list[Candidate]) -> dict[int, Candidate]:
        """The best candidate for each deadline of interest at which it is not proven."""
        points = candidates if self._problem.deadline is None else []
        best = {each.makespan: each for each in points} | {self._problem.last_end: candidates[-1]}
        costs = np.array([each.cost for each in best.values()])
        is_open = self._problem.precision.is_below(self.values[list(best)], costs)
        return dict(compress(best.items(), is_open))

    def _pass_work(self, deadline: int) -> int:
        rows = self._rows
        paths = deadline * len(rows.machine) * (len(rows.lengths) + 6)
        return paths + rows.weight.size + len(rows.required) ** 2

    def _run_chain(
        self, goals: dict[int, float], work: float, deadlines: Longs
    ) -> tuple[Floats, dict[int, Floats]]:
        precision, stop = self._problem.precision, self._control.stop
        values, found = self.values.copy(), dict[int, Floats]()
        relaxation = Relaxation(self._problem.costs, self._rows, values)
        for index, deadline in enumerate(deadlines.tolist()):
            goal = goals[deadline] - max(0.999 * precision.step, precision.noise(goals[deadline]))
            passes = int(work / (len(deadlines) - index) / self._pass_work(deadline))
            if values[deadline] >= goal or passes < 2 or stop.is_set():
                continue
            warm = _nearest(self._multipliers | found, deadline)
            point = self._cold_start(deadline) if warm is None else warm.copy()
            step = max(precision.spread, 0.1 * point.max()) * (0.1 if warm is None else 0.02)
            passes = min(passes, 4 * _PASSES_PER_ROW * len(point))
            reach = min(self._rows.arcs.shape[1] - 1, deadline + deadline // 2)
            passes = relaxation.tighten(point, deadline, reach, goal, passes, step, stop)
            work -= (passes + 1) * self._pass_work(deadline)
            found[deadline] = point
        return values, found

    def _cold_start(self, deadline: int) -> Floats:
        """The multipliers that give the cheapest-slots bound."""
        point, marginal = np.zeros(len(self._rows.required)), self._marginal[deadline]
        point[0 if marginal >= 0 else 1] = abs(marginal)
        return point

    def _round_up(self) -> None:
        """A bound for a deadline holds for all earlier ones, and costs come in whole steps."""
        falling = np.maximum.accumulate(self.values[::-1])[::-1]
        self.values = self._problem.precision.rounded_up(falling.copy())


def _nearest(known: dict[int, Floats], deadline: int) -> Floats | None:
    nearest = min(known, key=lambda other: abs(other - deadline), default=0)
    return known[nearest] if abs(nearest - deadline) < deadline / 4 else None
