"""A packing that is given: only the machines and starts of a plan's batches are open."""

import numpy as np

from touaco._milp.program import Program
from touaco._milp.variables import Kind, Runs, dealt_runs
from touaco._model.arrays import Longs
from touaco._problem.plans import Batches, Plan
from touaco._problem.problem import Problem


class KnownBatches:
    """A `Packing` for batches that are interchangeable."""

    def __init__(self, problem: Problem, known: Plan) -> None:
        self._problem, self._batches = problem, Batches(problem, known)
        self._lengths, self._counts = np.unique(self._batches.length, return_counts=True)
        self.kinds = [
            Kind(machines, length, 0, problem.slots)
            for machines in problem.alike_machines
            for length in self._lengths.tolist()
        ]
        self.entries = 3 * len(self.kinds) * problem.slots

    def constrain(self, program: Program, runs: list[Runs]) -> None:
        self._runs = runs
        rows = program.rows(len(self._lengths), self._counts, self._counts)
        own = np.searchsorted(self._lengths, [each.kind.length for each in runs])
        program.put(rows[own], [each.count for each in runs])

    def plan(self, values: Longs) -> Plan:
        dealt = dealt_runs(self._problem, self._runs, values)
        places = np.zeros((len(dealt), 2), dtype=np.int32)
        dealt.sort(key=lambda run: run[0].length)
        places[np.argsort(self._batches.length, kind="stable")] = [run[1:] for run in dealt]
        return Plan(*places[self._batches.number].T.copy())
