"""The kinds of batch, a family and a length each, and the jobs that may ride in them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from touaco._bounds.fees import setup_fees
from touaco._model.arrays import Floats, Ints, Longs
from touaco._problem.problem import Problem

_MAX_CELLS = 128  # of a knapsack; finer sizes are rounded down
_MAX_LAYERS = 12  # families that a path tells apart for its set-ups
_MAX_ARCS, _MAX_RIDERS = 20_000_000, 2_000_000


@dataclass(frozen=True, eq=False)
class Kinds:
    """By family, and then by length. Machines that are alike form a group."""

    family: Ints
    length: Ints
    # A kind's riders lie between two of `first_rider`. Those as long as the batch come last.
    first_rider: Ints
    rider: Ints
    size: Ints  # by job, in cells
    # By group.
    machine: Ints
    copies: Ints
    capacity: Ints
    has_layers: Ints  # whether its paths remember the last family
    arcs: Floats  # [group, end, kind]: what that run costs, or infinity if none can be
    fixed_cost: float  # that every schedule pays beside its paths

    @classmethod
    def of(cls, problem: Problem) -> Self | None:
        """None if they would take too much memory."""
        family, length = np.unique([problem.family, problem.duration], axis=1)
        machine, copies = problem.machine_groups
        cells = len(machine) * (problem.last_end + 1) * len(family)
        if cells > _MAX_ARCS or np.bincount(problem.family)[family].sum() > _MAX_RIDERS:
            return None
        by_family = np.argsort(problem.family, kind="stable")
        members = np.split(by_family, np.bincount(problem.family).cumsum())
        riders = [
            _riders(problem, members[at], own) for at, own in zip(family, length, strict=True)
        ]
        unit = -(-int(problem.capacity.max()) // _MAX_CELLS)
        has_layers = problem.ovens.have_setups[machine] & (len(set(family)) <= _MAX_LAYERS)
        return cls(
            family=family.astype(np.int32),
            length=length.astype(np.int32),
            first_rider=np.cumsum([0, *map(len, riders)], dtype=np.int32),
            rider=np.concatenate(riders, dtype=np.int32),
            size=(problem.sizes.down // unit).astype(np.int32),
            machine=machine,
            copies=copies,
            capacity=(problem.capacity[machine] // unit).astype(np.int32),
            has_layers=has_layers.astype(np.int32),
            arcs=np.array([_arcs(problem, each, family, length) for each in machine.tolist()]),
            fixed_cost=0.0 if has_layers.any() else setup_fees(problem),
        )


def _riders(problem: Problem, jobs: Longs, length: int) -> Longs:
    suits = (problem.duration[jobs] <= length) & (length <= problem.max_duration[jobs])
    jobs = jobs[suits & (problem.release[jobs] + length <= problem.due[jobs])]
    return jobs[np.argsort(problem.duration[jobs], kind="stable")]


def _arcs(problem: Problem, machine: int, families: Ints, lengths: Ints) -> Floats:
    arcs = np.full((problem.last_end + 1, len(lengths)), np.inf)
    for kind, (family, length) in enumerate(zip(families, lengths, strict=True)):
        starts, costs = problem.runs(machine, length, 0, problem.last_end, family)
        arcs[starts + length, kind] = costs
    return arcs
