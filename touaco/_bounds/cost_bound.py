"""Lower bounds on the cost of any schedule, for every deadline."""

import math
from functools import cached_property, partial

import numpy as np

from touaco._bounds.counting import LeastBatches, earliest_end, least_batches
from touaco._bounds.inequalities import Inequalities, inequalities_for
from touaco._bounds.lagrange import Relaxation
from touaco._problem.problem import Floats, Longs, Problem
from touaco._runtime.control import Control
from touaco._solvers import Candidate

_CHAINS = 4
_QUICK_WORK = 1e7  # arcs of the shortest paths
_CHEAP_WORK = 8e6  # slots x trial prices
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
        self._step = cost_step(problem)
        self.values, self._marginal = cheapest_slots(problem, needed.total)
        self.values[: earliest_end(problem, needed)] = np.inf
        self._multipliers: dict[int, Floats] = {}
        self._round_up()

    @cached_property
    def _rows(self) -> Inequalities:
        return inequalities_for(self._problem, self._needed)

    def tighten(self, candidates: list[Candidate], work: float) -> None:
        """Spend up to `work` on the deadlines where the candidates are not yet proven best."""
        problem = self._problem
        ends = [(each.makespan, each.cost) for each in candidates]
        ends.append((problem.slots, candidates[-1].cost))
        goals = {at: cost for at, cost in ends if cost > self.values[at] + problem.tolerance}
        arcs = len(self._needed.lengths) * candidates[-1].makespan
        if not goals or arcs * 20 > work or self._control.stop.is_set():
            return
        deadlines = np.array(list(goals))
        rows = self._control.call(lambda: self._rows)
        affordable = work / self._pass_work(int(np.median(deadlines)))
        count = int(np.clip(affordable / (_PASSES_PER_ROW * len(rows.required)), 8, 400))
        chosen = np.linspace(0, len(deadlines) - 1, min(count, len(deadlines))).round()
        chains = np.array_split(deadlines[chosen.astype(int)], min(_CHAINS, len(chosen)))
        task = partial(self._run_chain, goals, work / len(chains))
        for values, multipliers in self._control.map(task, chains):
            np.maximum(self.values, values, out=self.values)
            self._multipliers.update(multipliers)
        self._round_up()

    def rewards(self, deadline: int) -> Floats:
        """What a batch of each length is worth at a deadline, as far as the multipliers tell."""
        point, lengths = _nearest(self._multipliers, deadline), self._needed.lengths
        if point is None:
            return lengths.astype(np.float64) * float(self._marginal[deadline])
        worth: Floats = (point[:, None] * self._rows.weight[:, 0, : len(lengths)]).sum(axis=0)
        return worth

    def _pass_work(self, deadline: int) -> int:
        rows = self._rows
        paths = deadline * len(rows.machine) * (len(rows.lengths) + 6)
        return paths + rows.weight.size + len(rows.required) ** 2

    def _run_chain(
        self, goals: dict[int, float], work: float, deadlines: Longs
    ) -> tuple[Floats, dict[int, Floats]]:
        problem, stop = self._problem, self._control.stop
        values, found = self.values.copy(), dict[int, Floats]()
        relaxation = Relaxation(problem.view, self._rows, values)
        spread = float(np.diff(problem.meter).std() * problem.power.mean())
        for index, deadline in enumerate(deadlines.tolist()):
            goal = goals[deadline] - max(0.999 * self._step, problem.tolerance)
            passes = int(work / (len(deadlines) - index) / self._pass_work(deadline))
            if values[deadline] >= goal or passes < 2 or stop.is_set():
                continue
            warm = _nearest(self._multipliers | found, deadline)
            point = self._cold_start(deadline) if warm is None else warm.copy()
            step = max(spread, 0.1 * point.max()) * (0.1 if warm is None else 0.02)
            passes = min(passes, 4 * _PASSES_PER_ROW * len(point))
            reach = min(problem.slots, deadline + deadline // 2)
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
        self.values = np.maximum.accumulate(self.values[::-1])[::-1].copy()
        if self._step:
            steps = np.ceil((self.values - self._problem.tolerance) / self._step - 1e-4)
            self.values = np.maximum(self.values, steps * self._step)


def _nearest(known: dict[int, Floats], deadline: int) -> Floats | None:
    nearest = min(known, key=lambda other: abs(other - deadline), default=0)
    return known[nearest] if abs(nearest - deadline) < deadline / 4 else None


def cheapest_slots(problem: Problem, total: int) -> tuple[Floats, Floats]:
    """The cost of the `total` cheapest machine slots before each deadline, and the dearest of them.

    For any price, all slots at that price, less what cheaper slots save on it, is a bound. Below
    zero, more work pays, so the most that the jobs can take stands in for the least.
    """
    powers, counts = np.unique(problem.power, return_counts=True)
    per_kw = np.diff(problem.meter)
    trials = int(np.clip(_CHEAP_WORK / (problem.slots * len(powers)), 2, 64))
    levels = np.unique(problem.price) * problem.hours(1)
    if len(levels) > trials:
        levels = np.quantile(per_kw, np.linspace(0, 1, trials))
    prices = np.unique(np.outer(powers, levels))
    prices = prices[np.linspace(0, len(prices) - 1, min(trials, len(prices))).astype(int)]
    most = int(problem.duration.sum(dtype=np.int64))
    bound, marginal = np.full(problem.slots + 1, -np.inf), np.zeros(problem.slots + 1)
    for price in [*prices, 0.0] if prices[0] < 0 else prices:
        savings = sum(
            count * np.minimum(power * problem.hours(1) * problem.price - price, 0)
            for power, count in zip(powers, counts, strict=True)
        )
        trial = np.cumsum(np.append(0, savings)) + price * (total if price >= 0 else most)
        np.copyto(marginal, price, where=trial > bound)
        np.maximum(bound, trial, out=bound)
    return bound, marginal


def cost_step(problem: Problem) -> float:
    """An amount of which every schedule's cost is a whole multiple, or 0 if none is of use."""
    step = _decimal_step(problem.price) * _decimal_step(problem.power) * problem.hours(1)
    return step if step > 1e3 * problem.tolerance else 0.0


def _decimal_step(values: Floats) -> float:
    values = np.unique(values)
    for digits in range(10):
        scaled = values * 10**digits
        whole = np.rint(scaled)
        if np.abs(whole).max() < 1e12 and np.allclose(scaled, whole, rtol=1e-14, atol=0):
            return math.gcd(*whole.astype(np.int64).tolist()) / 10.0**digits
    return 0.0
