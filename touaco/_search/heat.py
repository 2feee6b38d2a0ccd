"""The temperatures of the annealing, from what a move may gain or lose."""

import numpy as np

from touaco._problem.problem import Problem


def usual_heat(problem: Problem) -> float:
    """A batch's usual change of cost, when it moves to other prices."""
    return float(problem.precision.spread * (problem.duration.mean() * problem.stride) ** 0.5)


def lump_heat(problem: Problem) -> float:
    """At which a search takes on a warm-up, a set-up or a late job; zero if there are none."""
    ovens, late = problem.ovens, problem.lateness
    per_kw = np.median(np.abs(problem.price)) * problem.hours(1)
    lumps = (
        0.5 * per_kw * (ovens.rests["warm"] * ovens.rests["warm_power"])[:, 0],
        ovens.setup_cost,
        0.3 * (late["fee"] + late["rate"] * problem.duration),
    )
    return max((float(np.median(each[each > 0])) for each in lumps if (each > 0).any()), default=0)


def top_heat(problem: Problem) -> float:
    """From which a long search begins."""
    return max(4 * usual_heat(problem), lump_heat(problem))
