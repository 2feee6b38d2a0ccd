"""A rule that nothing knows: each solver refuses it, and each bound and shortcut switches off."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from touaco import InputError, Instance, Job, Machine, NoScheduleError, Periods, solve
from touaco._bounds.cheapest_slots import cheapest_slots
from touaco._bounds.cost_bound import quick_bound
from touaco._bounds.counting import earliest_end, least_batches
from touaco._bounds.infeasibility import require_each_job_fits, require_room_in_windows
from touaco._milp.arc_flow import ArcFlow
from touaco._plain.few_jobs import is_tiny
from touaco._problem import rules
from touaco._problem.plans import Candidate
from touaco._problem.rounding import InstanceArrays
from touaco._runtime.control import controlled
from touaco._search.quick import quick_schedule
from touaco._solvers import hybrid
from touaco._solvers.prepare import prepare
from touaco._solvers.settings import ALGORITHMS

from support.random_instances import DERIVED_RULES, OVEN_RULES, RULES, awkward_instance


@dataclass(frozen=True)
class Oven(Machine):
    door_fee: float = 0


@pytest.fixture(autouse=True)
def _a_new_field_in_the_model(monkeypatch):
    monkeypatch.setattr(rules, "Machine", Oven)


def shop(door_fee, ovens=1, **changes):
    jobs = [Job(f"j{n}", 1 + n % 3, 4) for n in range(6)]
    machines = [Oven(10, name=f"m{n}", door_fee=door_fee) for n in range(ovens)]
    return replace(Instance(jobs, machines, Periods([(50, 1), (50, 2)])), **changes)


def with_control(task):
    with controlled(1) as control:
        return task(control)


def paths(fee, monkeypatch):
    monkeypatch.setattr("touaco._bounds.cost_bound.cheapest_slots", no_slots)
    problem = prepare(shop(fee))
    bound = with_control(lambda control: quick_bound(problem, [Candidate(12, 99, None)], control))
    return bound[12] > -np.inf


def no_slots(problem, total):
    return np.full(problem.slots + 1, -np.inf), np.zeros(problem.slots + 1)


def floor(fee, monkeypatch):
    monkeypatch.setattr(hybrid, "_RULES", hybrid._RULES | {"door_fee"})
    monkeypatch.setattr("touaco._bounds.cost_bound.cheapest_slots", no_slots)
    monkeypatch.setattr("touaco._bounds.cost_bound._RULES", frozenset())
    monkeypatch.setattr(hybrid, "is_tiny", lambda *_: False)
    monkeypatch.setattr(hybrid, "is_small", lambda *_: False)
    return solve(shop(fee, ovens=2), effort=0.001).points[0].cost_bound > -np.inf


def earliest(fee, _):
    return earliest_end(prepare(shop(fee)), least_batches(prepare(shop(0)))) > 0


def refuses(proof, instance):
    try:
        proof(prepare(instance))
    except NoScheduleError:
        return True
    return False


IS_ON = {
    "cost step": lambda fee, _: prepare(shop(fee)).precision.step > 0,
    "ideal cost floor": floor,
    "trimming the horizon": lambda fee, _: (at := prepare(shop(fee))).slots < at.horizon,
    "alike machines": lambda fee, _: prepare(shop(fee, ovens=2)).alike_machines == [(0, 1)],
    "the fast path": lambda fee, _: prepare(shop(fee)).batches_are_interchangeable,
    "exact timing": lambda fee, _: not prepare(shop(fee)).ovens_are_coupled,
    "programme over sets": lambda fee, _: is_tiny(prepare(shop(fee))),
    "cheapest slots": lambda fee, _: cheapest_slots(prepare(shop(fee)), 6)[0].max() > -np.inf,
    "shortest paths": paths,
    "counting": lambda fee, _: least_batches(prepare(shop(fee))).total > 0,
    "earliest end": earliest,
    "arc flow": lambda fee, _: ArcFlow.of(prepare(shop(fee))) is not None,
    "unfit jobs": lambda fee, _: refuses(require_each_job_fits, shop(fee, horizon=1)),
    "overfull windows": lambda fee, _: refuses(require_room_in_windows, shop(fee, horizon=3)),
    "a horizon that suffices": lambda fee, _: quick_schedule(InstanceArrays(shop(fee)), 3600)[1],
}


@pytest.mark.parametrize("part", IS_ON)
def test_an_unknown_rule_switches_off(part, monkeypatch):
    assert IS_ON[part](0, monkeypatch)
    assert not IS_ON[part](5, monkeypatch)


@pytest.mark.parametrize("algo", ALGORITHMS)
def test_every_solver_refuses_an_unknown_rule_by_name(algo):
    assert solve(shop(0), algo, effort=0.01).points
    with pytest.raises(InputError, match=f"{algo} .*does not model door_fee"):
        solve(shop(5), algo)


def test_the_shop_rules_are_those_that_brute_force_knows(monkeypatch):
    monkeypatch.undo()
    drawn = [prepare(awkward_instance(seed)).rules for seed in range(20)]
    assert rules.SHOP_RULES == {*RULES, *DERIVED_RULES} == set().union(*drawn)


def test_the_oven_rules_are_those_that_brute_force_knows(monkeypatch):
    monkeypatch.undo()
    drawn = [prepare(awkward_instance(seed, rules=RULES + OVEN_RULES)).rules for seed in range(20)]
    assert rules.OVEN_RULES == {*RULES, *DERIVED_RULES, *OVEN_RULES} == set().union(*drawn)
