"""What each run and each step of a pause draws from the site, wherever it lies."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from touaco._bounds.kinds import Kinds
from touaco._model.arrays import Floats, Ints
from touaco._problem.loads import Loads
from touaco._problem.problem import Problem
from touaco._problem.site import SiteGrid

SHAPE = np.dtype([(name, np.intc) for name in ("item", "stride", "length", "first_step")])
STEP = np.dtype([(name, np.intc) for name in ("level", "begin", "end")])


class _Shape(NamedTuple):
    group: int
    item: int  # the one that starts at time 0
    stride: int
    length: int
    steps: list[tuple[int, int, float]]  # as `Ovens.run_steps`
    family: int | None = None  # of a run


@dataclass(frozen=True, eq=False)
class SiteDraws:
    """An item is a run, by [group, end, kind], or after those a `Pauses.step`. Those that differ
    only in their start have one shape. A level is a power that a group's machines may draw.
    """

    site: SiteGrid
    kinds: Kinds
    shapes: NDArray[np.void]  # and one more, where the last one's steps end
    steps: NDArray[np.void]
    power: Floats  # by level, rising within each group
    first_level: Ints  # by group, and one more
    # By item, if nothing else draws.
    costs: Floats
    rises: Floats

    @classmethod
    def of(cls, problem: Problem, site: SiteGrid, kinds: Kinds) -> Self:
        shapes = [*_run_shapes(problem, kinds), *_pause_shapes(problem, kinds)]
        levels = sorted({(each.group, step[2]) for each in shapes for step in each.steps})
        number = {level: at for at, level in enumerate(levels)}
        steps = [(number[at.group, kw], *span) for at in shapes for *span, kw in at.steps]
        firsts = np.cumsum([0, *(len(each.steps) for each in shapes)]).tolist()
        rows = [*((each.item, each.stride, each.length) for each in shapes), (0, 0, 0)]
        groups, powers = np.array(levels).reshape(-1, 2).T
        return cls(
            site,
            kinds,
            np.array([(*row, first) for row, first in zip(rows, firsts, strict=True)], SHAPE),
            np.array(steps, STEP),
            powers.copy(),
            np.searchsorted(groups, np.arange(len(kinds.machine) + 1)).astype(np.int32),
            *_alone(problem, site, kinds, shapes),
        )

    def costs_under(self, rises: Floats) -> Floats:
        """Infinite for the items that pass a ceiling by themselves."""
        costs, most = self.costs.copy(), rises * (1 + 1e-9) + 4 * self.site.slack
        for own, allowed in zip(self.rises, most.flat, strict=True):
            costs[own > allowed] = np.inf
        return costs

    def slot_room(self, room: Floats) -> Floats:
        """The power that the ovens may draw in each slot, with this `SiteGrid.room`."""
        gauge, slot, share = self.site.overlaps
        most = np.full(len(self.site.price), np.inf)
        np.minimum.at(most, slot, room[gauge] / share)
        return most


def _run_shapes(problem: Problem, kinds: Kinds) -> Iterator[_Shape]:
    _, times, count = kinds.arcs.shape
    for group, machine in enumerate(kinds.machine.tolist()):
        for kind, (family, length) in enumerate(zip(kinds.family, kinds.length, strict=True)):
            steps = _drawing(problem.ovens.run_steps(machine, family, length))
            item = (group * times + length) * count + kind
            yield _Shape(group, item, count, length, steps, family)


def _pause_shapes(problem: Problem, kinds: Kinds) -> Iterator[_Shape]:
    """Only a machine that is a group of its own rests; the others' pauses draw nothing."""
    ovens, item = problem.ovens, kinds.arcs.size
    for machine, rest in np.ndindex(ovens.rests.shape):
        group = int(np.searchsorted(kinds.machine, machine))
        for length, power in ovens.pause_steps(machine, rest):
            steps = _drawing([(0, length, power)] if rest < ovens.rest_count[machine] else [])
            yield _Shape(group, item, 1, length, steps)
            item += problem.slots + 1


def _drawing(steps: Iterable[tuple[int, int, float]]) -> list[tuple[int, int, float]]:
    return [(begin, end, power) for begin, end, power in steps if power and begin < end]


def _alone(
    problem: Problem, site: SiteGrid, kinds: Kinds, shapes: list[_Shape]
) -> tuple[Floats, Floats]:
    loads, costs = Loads(problem), np.zeros(shapes[-1].item + problem.slots + 1)
    energy = np.append(kinds.arcs, problem.costs.pause_steps)
    costs[: len(energy)] = energy
    rises = np.zeros((site.limit_only().size, len(costs)))
    for shape in (each for each in shapes if each.steps):
        is_run, machine = shape.family is not None, kinds.machine[shape.group]
        starts = np.arange((problem.last_end if is_run else problem.slots) + 1 - shape.length)
        what = {"family": shape.family} if is_run else {"power": shape.steps[0][2]}
        gauges, drawn, surplus = loads.alone(starts, machine, shape.length, **what)
        items = shape.item + shape.stride * starts
        costs[items] += surplus
        rises[:, items] = site.lone_rises(gauges, drawn).reshape(len(starts), len(rises)).T
    return costs, rises
