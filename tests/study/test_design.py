from dataclasses import replace
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from touaco import Machine, Periods, bounds, generate
from touaco._model.tariff import Market
from touaco._study.design import cases_of

SMALL = generate(jobs=3)


def cases(*instances):
    return cases_of([(instance, bounds(SMALL)) for instance in instances])


def market(price, file):
    tariff = Market(np.array([0, 3600]), np.array([price]), file=file)
    return replace(SMALL, tariff=tariff, start=datetime(1970, 1, 1, tzinfo=UTC))


def test_any_change_makes_another_instance_with_a_file_name_of_its_own():
    start = datetime(2024, 1, 1, tzinfo=UTC)
    different = cases(
        SMALL,
        replace(SMALL, name=SMALL.name.lower()),
        replace(SMALL, jobs=SMALL.jobs[::-1]),
        replace(SMALL, machines=[Machine(10, 2)]),
        replace(SMALL, tariff=Periods([(20, 1), (20, 2.000001)])),
        replace(SMALL, horizon=500),
        replace(SMALL, start=start),
        replace(SMALL, start=start.replace(tzinfo=ZoneInfo("Europe/London"))),
        market(1.0, "a.csv"),
        market(2.0, "a.csv"),
    )
    assert len({case.stem.casefold() for case in different}) == 10


def test_the_same_instance_counts_once_wherever_its_prices_lie():
    assert len(cases(SMALL, generate(jobs=3), market(1.0, "a.csv"), market(1.0, "../a.csv"))) == 2


@pytest.mark.parametrize("name", ["../up", ".hidden", "-flag", "a/b", "炉", "x" * 300, "a\0:*"])
def test_a_name_never_leaves_the_folder_or_hides(name):
    (case,) = cases(replace(SMALL, name=name))
    assert case.stem.isascii()
    assert len(case.stem) < 80
    assert case.stem[0] not in ".-"
    assert not set(case.stem) & set("/\\\0:*")


def test_classes():
    sizes = {"J1P1L1-7": 2, "small-1": 2, "small-2": 2, "week-15": 2, "week-30": 3, "plant-4": 2}
    found = cases(*(replace(generate(jobs=jobs), name=name) for name, jobs in sizes.items()))
    expected = ["J1P1L1", "small", "small", "week-15", "week-30", "plant-4"]
    assert [case.group for case in found] == expected
