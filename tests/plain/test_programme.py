"""The programme over sets of jobs on its own."""

import pytest

from touaco import solve
from touaco._plain.few_jobs import is_tiny
from touaco._solvers import hybrid
from touaco._solvers.prepare import prepare

from support.brute_force import assert_solves
from support.random_instances import OVEN_RULES, RULES, awkward_instance


@pytest.mark.parametrize("rules", [(), RULES, RULES + OVEN_RULES], ids=["paper", "shop", "ovens"])
def test_it_gives_and_proves_the_true_front(rules, monkeypatch):
    monkeypatch.delattr(hybrid, "search")
    jobs = 4 if "warm_up" in rules else 7
    instances = [awkward_instance(seed, max_jobs=jobs, rules=rules) for seed in range(300, 360)]
    fronts = [assert_solves(each, solve) for each in instances if is_tiny(prepare(each))]
    assert sum(front is not None for front in fronts) > 30
    assert all(point.proven for front in fronts if front for point in front.points)
