"""`--algo module:function`, in `solve` and in `bench`."""

import sys
from importlib import invalidate_caches
from itertools import repeat
from pathlib import Path

import pytest

from touaco import InputError, Placement, Series, check, prices, solve
from touaco.formats import read_instance

from support.commands import touaco

SHOP = """
name: shop
capacity: 10
power: 10
tariff: {prices: [3, 2, 2, 1, 1]}
jobs: [{id: a, duration: 2, size: 6}, {id: b, duration: 1, size: 6}]
"""
MODULE = """
from touaco import Placement

def plans(instance, seed):
    print("thinking")
    for a, b in ((1, 0), (0, 0), (0, 4), (2, 1), (1.5, 4), (1, 3), (4, 0)):
        yield [Placement("a", a), Placement("b", b)]

def overlapping(instance, seed):
    yield [Placement("a", 0), Placement("b", 1)]

def returning(instance, seed):
    return [Placement("a", 0), Placement("b", 2)]
"""


@pytest.fixture(autouse=True)
def _files(_in_scratch_folder, monkeypatch):
    Path("shop.yaml").write_text(SHOP)
    Path("mine.py").write_text(MODULE)
    monkeypatch.setattr(sys, "path", [*sys.path])
    invalidate_caches()
    yield
    sys.modules.pop("mine", None)


def test_the_valid_plans_form_a_front_under_touacos_bound():
    result = touaco("solve", "shop.yaml", "--algo", "mine:plans", "--schedules", "all.csv")
    points = [(row["makespan"], row["cost"], row["cost_bound"]) for row in result.rows]
    assert points == [("3", "70", "70"), ("4", "50", "50")]
    assert result.column("algo") == ["mine:plans"] * 2
    assert "thinking" in result.err
    assert "left out 3 of the 7 plans of mine:plans; plan 2:" in result.err
    assert touaco("check", "shop.yaml", "all.csv").status == 0


def test_with_a_deadline_the_bound_holds_for_the_deadline():
    (row,) = touaco("solve", "shop.yaml", "--algo", "mine:plans", "--deadline", 5).rows
    assert (row["makespan"], row["cost"], row["cost_bound"]) == ("4", "50", "40")


@pytest.mark.parametrize(
    ("words", "status", "told"),
    [
        (["mine:overlapping"], 1, "no valid plan; plan 1:"),
        (["mine:returning"], 2, "must yield plans"),
        (["mine:missing"], 2, "no attribute 'missing'"),
        (["yours:plans"], 2, "No module named 'yours'"),
        (["mine:__name__"], 2, "no function"),
        (["mine:plans", "--gap", 1], 2, "cannot stop at a gap"),
        (["mine:plans", "--keep", "old.csv", "--now", 1], 2, "cannot keep"),
    ],
)
def test_what_cannot_work_is_named(words, status, told):
    touaco("solve", "shop.yaml", "--algo", *words).assert_refused(told, status=status)


def test_the_api_takes_a_function_and_stops_one_that_never_ends():
    instance, plan = read_instance("shop.yaml"), [Placement("a", 3), Placement("b", 2)]
    (point,) = solve(instance, lambda *_: repeat(plan), time_limit=0.01).points
    assert check(instance, point.schedule()).cost == point.cost == 40
    with pytest.raises(InputError, match="must yield plans"):
        solve(instance, lambda *_: None)


def test_the_api_gives_the_price_of_each_slot():
    halves = read_instance("shop.yaml", slot="30min", horizon=2)
    assert prices(halves) == Series([3, 3, 2, 2], step=0.5)


def test_a_study_runs_it_again_once_its_code_has_changed():
    words = ("bench", "shop.yaml", "--algo", "mine:plans", "--runs", 1, "--workers", 1)
    (row,) = touaco(*words).rows
    assert (row["algo"], row["failed"], row["hv_ratio"]) == ("mine:plans", "0", "0.5")
    assert Path("study/fronts/shop_mine.plans_0.csv").exists()
    assert "1 finished" in touaco(*words).err
    Path("mine.py").write_text(MODULE.replace("(2, 1), (1.5, 4), (1, 3), ", ""))
    assert touaco(*words).column("hv_ratio") == ["0.333333333333"]
