"""J-PACO and B-PACO in plain NumPy, the yardstick of `colonies.py`.

Each choice is a few array operations over the ant's line, with no Python loop over time. It takes
the paper's instances: whole hours and sizes, power 1, and the default parameters.
"""

from dataclasses import dataclass

import numpy as np

from touaco import Colony, Instance, Run
from touaco._fronts.indicators import non_dominated
from touaco._model.arrays import Floats, Longs
from touaco._paper.baseline import fflpt_batches
from touaco._paper.colony import TAU_0, TAU_MIN
from touaco._paper.reference_points import paper_bounds
from touaco._solvers.prepare import prepare


@dataclass
class Walk:
    makespan: int
    cost: float
    starts: Longs


class NumpyColony:
    def __init__(self, instance: Instance, algo: str, colony: Colony, seed: int) -> None:
        problem = prepare(instance)
        self.name, self.algo, self.colony, self.seed = instance.name, algo, colony, seed
        self.random = np.random.default_rng(seed)
        self.bounds, self.horizon = paper_bounds(problem), problem.slots
        self.meter = np.append(0, np.cumsum(problem.price))
        order = np.argsort(-problem.duration, kind="stable")
        self.sizes, self.capacity = problem.size[order].tolist(), int(problem.capacity[0])
        lengths = problem.duration[order] if algo == "jpaco" else fflpt_batches(problem)[1]
        self.lengths: list[int] = lengths.tolist()
        self.tau = np.full((2, len(lengths), self.horizon), TAU_0)
        self.spread = float(np.ptp(problem.price))
        self.price_changes = np.diff(problem.price, prepend=np.nan) != 0
        dearness = np.append(0, np.cumsum((problem.price - problem.price.min()) / self.spread))
        self.cheap = {p: 1 / (1 + (dearness[p:] - dearness[:-p]) / p) for p in set(self.lengths)}

    def run(self) -> Run:
        archive: list[tuple[float, float]] = []
        champions: list[Walk] = []
        for _ in range(self.colony.iterations):
            walks = [walk for _ in range(self.colony.ants) if (walk := self.walk())]
            points = archive + [(walk.makespan, walk.cost) for walk in walks]
            archive = [(makespan, cost) for makespan, cost in non_dominated(points)]
            self.tau *= 1 - self.colony.rho
            np.maximum(self.tau, TAU_MIN, out=self.tau)
            champions = self.reward(champions + self.reward(walks))
        return Run(archive, instance=self.name, algo="numpy", seed=self.seed, bounds=self.bounds)

    def reward(self, walks: list[Walk]) -> list[Walk]:
        """Deposit for the best walk of each objective, and return the two."""
        if not walks:
            return []
        fastest = min(walks, key=lambda walk: (walk.makespan, walk.cost))
        cheapest = min(walks, key=lambda walk: (walk.cost, walk.makespan))
        least, items = self.bounds.ideal_makespan, np.arange(len(self.lengths))
        excess = (cheapest.cost - self.bounds.ideal_cost) / (least * self.spread)
        self.tau[0, items, fastest.starts] += self.colony.rho * least / fastest.makespan
        self.tau[1, items, cheapest.starts] += self.colony.rho / (1 + excess)
        return [fastest, cheapest]

    def walk(self) -> Walk | None:
        haste, least = self.random.random(), self.bounds.ideal_makespan
        line = round(least * (self.horizon / least) ** (1 - haste))
        busy = np.zeros(self.horizon, bool)
        longest, room = np.zeros(self.horizon), np.zeros(self.horizon)
        starts, makespan, cost = np.empty(len(self.lengths), np.int64), 0, 0.0
        for item, length in enumerate(self.lengths):
            taken = busy[: max(line, makespan)]
            # No batch is shorter than this item, so a window is free if both its ends are.
            free = ~(taken[: len(taken) - length + 1] | taken[length - 1 :])
            if self.algo == "jpaco":
                eta = self.job_eta(item, free, longest[: len(free)], room[: len(free)])
            else:
                eta = self.batch_eta(length, free, taken)
            start = starts[item] = self.choose(item, eta, haste, otherwise=makespan)
            if start + length > self.horizon:
                return None
            if not busy[start]:
                busy[start : start + length] = True
                longest[start], room[start] = length, self.capacity
                makespan = max(makespan, start + length)
                cost += self.meter[start + length] - self.meter[start]
            room[start] -= self.sizes[item]
        return Walk(makespan, cost, starts)

    def job_eta(self, job: int, free: np.ndarray, longest: Floats, room: Floats) -> Floats:
        length, size = self.lengths[job], self.sizes[job]
        eta: Floats = free / ((1 + length) * (1 + self.capacity - size))
        roomy = np.flatnonzero(room >= size)
        eta[roomy] = 1 / ((1 + longest[roomy] - length) * (1 + room[roomy] - size))
        return eta

    def batch_eta(self, length: int, free: np.ndarray, taken: np.ndarray) -> Floats:
        begins = self.price_changes[: len(taken)].copy()
        begins[1:] |= taken[1:] != taken[:-1]
        stretches = np.diff(np.flatnonzero(begins), append=len(taken))
        fit = np.repeat(1 / (1 + np.abs(stretches - length)), stretches)
        eta: Floats = free * self.cheap[length][: len(free)] * fit[: len(free)]
        return eta

    def choose(self, item: int, eta: Floats, haste: float, otherwise: int) -> int:
        for_makespan, for_cost = self.tau[:, item, : len(eta)]
        tau = haste * for_makespan + (1 - haste) * for_cost
        scores = tau**self.colony.alpha * eta**self.colony.beta
        if self.random.random() < self.colony.q0:
            start = scores.argmax()
        else:
            wheel = scores.cumsum()
            start = min(wheel.searchsorted(self.random.random() * wheel[-1], "right"), len(eta) - 1)
        return int(start) if scores[start] > 0 else otherwise
