"""Packing as flows over loads, which know no release and no due date.

After Trindade, de Araujo and Fampa, Computers & Operations Research 134 (2021), 105394. A batch is
a path from load 0 whose arcs are sizes. Its first arc is its leader, a job of the batch's own
length; the others are riders, which may be shorter.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple, Self

import numpy as np

from touaco._milp.program import Program
from touaco._milp.variables import Kind, Runs, dealt_runs
from touaco._model.arrays import Longs
from touaco._problem.plans import Plan
from touaco._problem.problem import Problem
from touaco._problem.rules import REST_RULES, SHOP_RULES

_RULES = SHOP_RULES | REST_RULES | {"power steps", "site"}  # it only bounds with windows
_MAX_ARCS = 100_000
_ARCS_A_GRAPH = 10  # what even the smallest graph counts for, since each takes time to build


@dataclass(eq=False)
class _Pool:
    """Jobs that differ only in their duration."""

    size: int
    max_duration: int
    eligible: bytes
    jobs: dict[int, list[int]] = field(default_factory=dict)  # by duration, rising


class _Arc(NamedTuple):
    load: int
    size: int


@dataclass(frozen=True)
class _Graph:
    """The loads of one family in one kind of batch."""

    kind: Kind
    pools: list[_Pool]
    arcs: list[_Arc]


class _Seats(NamedTuple):
    """A column that counts the jobs of a pool that lead, or that ride, in a graph's batches."""

    column: int
    graph: int
    leads: bool


class ArcFlow:
    """A `Packing` whose size hardly grows with the number of jobs."""

    def __init__(self, problem: Problem, graphs: list[_Graph]) -> None:
        self._problem, self._graphs = problem, graphs
        self.kinds = list(dict.fromkeys(graph.kind for graph in graphs))
        arcs = sum(len(graph.arcs) for graph in graphs)
        self.entries = 3 * (arcs + len(self.kinds) * problem.slots)

    @classmethod
    def of(cls, problem: Problem, budget: int = _MAX_ARCS) -> Self | None:
        """None if the graphs would be too large, or could not hold every job as it is."""
        if not problem.rules <= _RULES or problem.sizes.are_rounded:
            return None
        if (problem.duration > problem.max_duration).any():  # it would have no seat to miss
            return None
        graphs = []
        for kind, pools in _kinds_with_pools(problem):
            arcs = _arcs(pools, kind.length, int(problem.capacity[kind.machines[0]]), budget)
            budget -= len(arcs) + len(pools) + _ARCS_A_GRAPH
            if budget < 0:
                return None
            graphs.append(_Graph(kind, pools, arcs))
        return cls(problem, graphs)

    def constrain(self, program: Program, runs: list[Runs]) -> None:
        self._runs = runs
        self._flows: list[Longs] = []
        self._seats: dict[_Pool, list[_Seats]] = defaultdict(list)
        agreed = dict(zip(self.kinds, program.rows(len(runs), 0, 0), strict=True))
        for each in runs:
            program.put(agreed[each.kind], each.count, -1)
        for graph in self._graphs:
            flows = self._add_graph(program, graph)
            program.put(agreed[graph.kind], flows[[arc.load == 0 for arc in graph.arcs]])
        for pool, seats in self._seats.items():
            self._seat_all(program, pool, seats)

    def _add_graph(self, program: Program, graph: _Graph) -> Longs:
        loads, sizes = np.array(graph.arcs).T
        flows = program.columns(len(loads), self._problem.steps)
        inner = np.unique(loads[loads > 0])
        nodes = program.rows(len(inner), lower=0)  # a path may end at any load
        for ends, sign in ((loads, -1), (loads + sizes, 1)):
            at_node = np.isin(ends, inner)
            program.put(nodes[np.searchsorted(inner, ends[at_node])], flows[at_node], sign)
        roles = list(zip((loads == 0).tolist(), sizes.tolist(), strict=True))
        distinct = dict.fromkeys(roles)
        filled = dict(zip(distinct, program.rows(len(distinct), 0, 0), strict=True))
        program.put([filled[role] for role in roles], flows)
        for pool in graph.pools:
            for leads in (True, False) if graph.kind.length in pool.jobs else (False,):
                if (leads, pool.size) in filled:
                    column = int(program.columns(1, self._problem.steps)[0])
                    program.put(filled[leads, pool.size], column, -1)
                    self._seats[pool].append(_Seats(column, len(self._flows), leads))
        self._flows.append(flows)
        return flows

    def _seat_all(self, program: Program, pool: _Pool, seats: list[_Seats]) -> None:
        """Length by length, the pool's jobs take a seat or wait for a longer batch."""
        own = [self._graphs[each.graph].kind.length for each in seats]
        lengths, level = np.unique(own, return_inverse=True)
        arrivals = [len(pool.jobs.get(length, ())) for length in lengths.tolist()]
        columns = np.array([each.column for each in seats])
        leads = np.array([each.leads for each in seats])
        balance = program.rows(len(lengths), arrivals, arrivals)
        waiting = program.columns(len(lengths) - 1, sum(arrivals))
        program.put(balance[level], columns)
        program.put(balance[:-1], waiting)
        program.put(balance[1:], waiting, -1)
        program.put(program.rows(len(lengths), upper=arrivals)[level[leads]], columns[leads])

    def batches(self, values: Longs) -> dict[Kind, list[list[int]]]:
        """The jobs of each batch in a solution, its leader first."""
        seated = self._seated(values)
        batches = defaultdict(list)
        for index, graph in enumerate(self._graphs):
            for path in _paths(graph.arcs, values[self._flows[index]].tolist()):
                jobs = [seated[index, arc.load == 0, arc.size].pop() for arc in path]
                batches[graph.kind].append(jobs)
        return batches

    def plan(self, values: Longs) -> Plan:
        batches = self.batches(values)
        plan = Plan(*np.zeros((2, self._problem.steps), dtype=np.int32))
        for kind, machine, start in dealt_runs(self._problem, self._runs, values):
            jobs = batches[kind].pop()
            plan.machine[jobs], plan.start[jobs] = machine, start
        return plan

    def _seated(self, values: Longs) -> dict[tuple[int, bool, int], list[int]]:
        """The jobs by graph, role and size. Leaders first; then short riders to short batches."""
        seated: dict[tuple[int, bool, int], list[int]] = defaultdict(list)
        for pool, seats in self._seats.items():
            left = {duration: iter(jobs) for duration, jobs in pool.jobs.items()}
            riders = chain.from_iterable(left.values())
            lengths = {each: self._graphs[each.graph].kind.length for each in seats}
            for each in sorted(seats, key=lambda each: (not each.leads, lengths[each])):
                jobs = left[lengths[each]] if each.leads else riders
                taken = [next(jobs) for _ in range(values[each.column])]
                seated[each.graph, each.leads, pool.size] += taken
        return seated


def _kinds_with_pools(problem: Problem) -> Iterator[tuple[Kind, list[_Pool]]]:
    """For each family, each kind of batch that it can lead, and the pools that may be in it."""
    alike = problem.alike_machines
    for family in _pools_by_family(problem):
        for machines in alike:
            pools = [pool for pool in family if pool.eligible[machines[0]]]
            for length in sorted({duration for pool in pools for duration in pool.jobs}):
                able = [pool for pool in pools if min(pool.jobs) <= length <= pool.max_duration]
                yield Kind(machines, length, 0, problem.slots), able


def _pools_by_family(problem: Problem) -> list[list[_Pool]]:
    families: dict[int, dict[tuple[int, int, bytes], _Pool]] = defaultdict(dict)
    for job in np.argsort(problem.duration, kind="stable").tolist():
        key = (
            int(problem.size[job]),
            int(problem.max_duration[job]),
            problem.eligible[job].tobytes(),
        )
        pool = families[int(problem.family[job])].setdefault(key, _Pool(*key))
        pool.jobs.setdefault(int(problem.duration[job]), []).append(job)
    return [list(pools.values()) for pools in families.values()]


def _arcs(pools: list[_Pool], length: int, capacity: int, budget: int) -> list[_Arc]:
    """Riders come largest first, so that few paths stand for one batch. Ends past the `budget`."""
    supply: Counter[int] = Counter()
    for pool in pools:
        supply[pool.size] += sum(len(jobs) for at, jobs in pool.jobs.items() if at <= length)
    reached = {pool.size for pool in pools if length in pool.jobs}
    arcs = [_Arc(0, size) for size in sorted(reached)]
    for size in sorted(supply, reverse=True):
        fresh = set(reached)
        for _ in range(supply[size]):
            added = [_Arc(load, size) for load in sorted(fresh) if load + size <= capacity]
            arcs += added
            if len(arcs) > budget:
                return arcs
            if not (fresh := {arc.load + size for arc in added} - reached):
                break
            reached |= fresh
    return arcs


def _paths(arcs: list[_Arc], flows: list[int]) -> Iterator[list[_Arc]]:
    leaving: dict[int, list[_Arc]] = defaultdict(list)
    for arc, flow in zip(arcs, flows, strict=True):
        leaving[arc.load] += [arc] * flow
    while leaving[0]:
        path, load = [], 0
        while leaving[load]:
            path.append(leaving[load].pop())
            load += path[-1].size
        yield path
