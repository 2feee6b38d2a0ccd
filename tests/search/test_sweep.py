"""Where a round's visits go, and from which plans they start."""

import numpy as np

from touaco._bounds.cost_bound import CostBound
from touaco._bounds.counting import least_batches
from touaco._model.sampling import spread_by
from touaco._runtime.control import controlled
from touaco._search.annealers import Placing
from touaco._search.fastest import dispatched, fastest_plans
from touaco._search.sweep import Sweep
from touaco._solvers.hybrid import _first_incumbents
from touaco._solvers.prepare import prepare
from touaco._study.shop import ShopClass


class Watched(Placing):
    def __init__(self, problem):
        super().__init__(problem, 1000)
        self.sources = {}

    def source(self, visit, sound):
        return self.sources.setdefault(visit.deadline, super().source(visit, sound))


def test_a_lone_poor_point_gets_a_visit_from_a_better_plan():
    problem = prepare(ShopClass(30).draw(0).instance)
    with controlled(1) as control:
        plans = fastest_plans(problem, [dispatched(problem)], 0, 10**5, 0, control)
        for place in range(5):
            known, annealer = _first_incumbents(problem, plans, control), Watched(problem)
            sweep, poor = Sweep(problem, known, 0, control), known.makespans()[place]
            sweep.goal = known.cost * np.where(np.arange(len(known.cost)) == poor, 0.9, 0.95)
            sweep.run_round(annealer, 4000, CostBound(problem, least_batches(problem), control))
            assert annealer.sources[poor] > poor


def test_places_are_drawn_by_their_weights():
    drawn = [spread_by(np.array([1.0, 0, 3, 6]), 2, turn) for turn in range(1, 51)]
    assert np.abs(np.bincount(np.concatenate(drawn)) - [10, 0, 30, 60]).max() <= 1
