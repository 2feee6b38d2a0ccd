"""The site in the model: the ovens' power in each slot, under the limit and the peaks."""

import numpy as np

from touaco._bounds.states import Steps
from touaco._milp.assignment import Assignment
from touaco._milp.program import Program
from touaco._model.arrays import Longs
from touaco._problem.loads import Loads
from touaco._problem.problem import Problem
from touaco._problem.site import LIMIT, PEAKS, SiteGrid

Draw = tuple[Longs, Longs, Steps]  # columns, their starts, and the power that each stands for


def site_entries(problem: Problem) -> int:
    """About how many coefficients the site takes."""
    if problem.site is None:
        return 0
    kinds = np.unique([problem.family, problem.duration], axis=1)[1].sum() * problem.machines
    phases = (problem.ovens.rests["cool"] + problem.ovens.rests["warm"] + 3).sum()
    return int((kinds / problem.stride + phases) * problem.slots + 3 * problem.site.free.size)


def add_site(program: Program, problem: Problem, site: SiteGrid, draws: list[Draw]) -> Longs:
    """Returns the columns of the peaks' rises, by [month, demand charge]."""
    most = problem.ovens.most_power
    power = program.columns(problem.slots, most, whole=False)
    sums = program.rows(problem.slots, 0, 0)
    program.put(sums, power, -1)
    for columns, starts, steps in draws:
        for begin, end, kw in (step for step in steps if step[2]):
            program.put(sums[starts[:, None] + np.arange(begin, end)], columns[:, None], kw)
    _add_surplus(program, site, power, most)
    return _add_caps(program, site, power, most)


def add_lone_peaks(
    program: Program, problem: Problem, site: SiteGrid, jobs: Assignment, rises: Longs
) -> None:
    """A peak rises at least as far as any one job lifts it. Without these rows, the linear
    programme would spread each run thinly over all its starts.
    """
    loads, rows = Loads(problem), program.rows(problem.steps * rises.size, upper=0)
    rows = rows.reshape(problem.steps, *rises.shape)
    program.put(rows, rises, -1)
    for (job, machine), (starts, columns) in jobs.choices.items():
        drawn = loads.alone(starts, machine, problem.duration_on[job, machine], problem.family[job])
        at, month, charge = np.nonzero(lone := site.lone_rises(*drawn)[..., PEAKS])
        program.put(rows[job, month, charge], columns[at], lone[at, month, charge])


def _add_caps(program: Program, site: SiteGrid, power: Longs, most: float) -> Longs:
    prices = site.charges[:, PEAKS].ravel()
    rises = program.columns(len(prices), most, prices, whole=False).reshape(site.months, -1)
    interval, slot, share = site.overlaps
    for cap in range(site.charges.shape[1]):
        binding = np.flatnonzero(site.free[:, cap] < most)
        free = site.free[binding, cap].clip(0)
        rows = program.rows(len(binding), upper=free + site.slack * (cap == LIMIT))
        is_binding = np.isin(interval, binding)
        own = rows[np.searchsorted(binding, interval[is_binding])]
        program.put(own, power[slot[is_binding]], share[is_binding])
        if cap != LIMIT:
            program.put(rows, rises[site.month[binding], cap - 1], -1)
    return rises


def _add_surplus(program: Program, site: SiteGrid, power: Longs, most: float) -> None:
    """Each piece splits its slot's power into a part up to the surplus, and the rest."""
    pieces, count = site.pieces, len(site.pieces)
    surplus = pieces["surplus"].clip(max=most)
    below = program.columns(count, surplus, pieces["below"], whole=False)
    above = program.columns(count, most, pieces["above"], whole=False)
    splits = program.rows(count, 0, 0)
    program.put(splits, np.repeat(power, np.diff(site.first_piece)), -1)
    program.put(splits, [below, above])
    # Where surplus is the dearer part, it must be used up before the grid supplies any.
    dear = np.flatnonzero(pieces["below"])
    used_up = program.columns(len(dear), 1)
    first, then = program.rows(len(dear), lower=0), program.rows(len(dear), upper=0)
    program.put([first, then], [below[dear], above[dear]])
    program.put(first, used_up, -surplus[dear])
    program.put(then, used_up, -most)
