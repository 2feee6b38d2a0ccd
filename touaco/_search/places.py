"""Where batches may run by a deadline, on a time line that is coarse enough to weigh often."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from touaco._model.arrays import Floats, Ints, Longs
from touaco._problem.problem import Problem
from touaco._runtime.stop import Stop
from touaco._search.shares import shares_of_room

MAX_GROUPS = 64  # a word holds a job's choice of them
_MAX_SUMS = 4_000_000
_CELLS_PER_JOB = 3  # finer than this, a mean job's time gains little


@dataclass(frozen=True, eq=False)
class Places:
    """A kind of batch is a length and a power profile. Machines that are alike form a group."""

    stride: int  # a cell is 2 ** stride slots
    sums: int  # the work of weighing them once
    slots: int  # until the last changeover ends
    kind: Ints  # by step, if it is the longest of its batch
    length: Ints  # by kind
    # By [kind, cell, group]: the cheapest run that starts in the cell; infinite if there is none.
    run: Floats
    start: Ints
    # By group.
    machine: Ints
    copies: Ints
    pause: Ints
    capacity: Longs
    min_load: Longs
    share: Floats  # [group, slot]: what a run takes of the room that the site has

    @classmethod
    def of(
        cls, problem: Problem, deadline: int, most: float, rises: Floats | None, stop: Stop
    ) -> Self | None:
        """None if stopped, or if even cells as long as a job take more than the `most` sums."""
        traits = [problem.ovens.recipe[problem.family + 1], problem.duration]
        _, first, kind = np.unique(traits, axis=1, return_index=True, return_inverse=True)
        groups = [(group[0], len(group)) for group in problem.alike_machines]
        machine, copies = np.array(groups, np.int32).T.copy()
        usual, most = int(problem.duration.mean()), min(most, _MAX_SUMS)
        for stride in range((usual // (2 * _CELLS_PER_JOB + 2)).bit_length(), usual.bit_length()):
            cells = (deadline >> stride) + 1
            if (
                sums := len(machine) * (len(first) * cells * cells.bit_length() + 4 * deadline)
            ) <= most:
                break
        else:
            return None
        length = problem.duration[first]
        pause = problem.costs.least_pauses[machine].clip(max=deadline)
        slots = (cells << stride) + int(length.max() + pause.max())
        share, barred = _site_shares(problem, machine, copies, slots, rises)
        run = np.empty((len(first), cells, len(machine)))
        start = np.empty(run.shape, np.int32)
        for at, family in enumerate(problem.family[first].tolist()):
            if stop.is_set():
                return None
            by_slot = np.full((cells << stride, len(machine)), np.inf)
            for group, each in enumerate(machine.tolist()):
                starts, costs = problem.runs(each, length[at], 0, deadline, family)
                by_slot[starts, group] = (
                    costs + barred[group, starts + length[at]] - barred[group, starts]
                )
            by_cell = by_slot.reshape(cells, 1 << stride, len(machine))
            run[at] = by_cell.min(axis=1)
            start[at] = by_cell.argmin(axis=1) + (np.arange(cells) << stride)[:, None]
        return cls(
            stride=stride,
            sums=sums,
            slots=slots,
            kind=kind.astype(np.int32),
            length=length,
            run=run,
            start=start,
            machine=machine,
            copies=copies,
            pause=pause.astype(np.int32),
            capacity=problem.capacity[machine],
            min_load=problem.sizes.min_load[machine],
            share=share,
        )


def _site_shares(
    problem: Problem, machine: Ints, copies: Ints, slots: int, rises: Floats | None
) -> tuple[Floats, Floats]:
    """Under these `SiteGrid.rises`. Also the sum of the penalties before each slot, for the slots
    in which a group would pass a cap by itself.
    """
    site, shape = problem.site, (len(machine), slots + 1)
    if site is None or rises is None:
        return np.zeros(shape), np.zeros(shape)
    interval = np.searchsorted(site.intervals["begin"], np.arange(slots + 1), side="right") - 1
    room, power = site.room(rises)[interval.clip(0)], problem.ovens.run_powers[1][machine]
    penalty = (power[:, None] > room) * problem.precision.usual
    return shares_of_room(power, copies, room), penalty.cumsum(axis=1) - penalty
