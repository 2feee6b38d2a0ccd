"""What jobs, machines and instances take, and what they refuse."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from touaco import Calendar, Hours, InputError, Instance, Job, Machine, Periods

JOB, OVEN = Job("a", 1), Machine(10)
PLAIN = Instance([JOB], [OVEN], Periods([(1, 1)]))


@pytest.mark.parametrize(
    ("valid", "field", "value", "words"),
    [
        (JOB, "id", 7, "some text"),
        (JOB, "duration", "90min", "must be a number"),
        (JOB, "size", timedelta(hours=1), "must be a number"),
        (JOB, "duration", None, "must be a number"),
        (JOB, "duration", True, "must be a number"),
        (JOB, "duration", float("nan"), "not a number"),
        (JOB, "duration", 1e-6, "at least a second"),
        (JOB, "size", 0, "more than zero"),
        (JOB, "size", Decimal("Infinity"), "beyond the limit"),
        (JOB, "due", datetime(2024, 1, 1), "must be a number"),
        (JOB, "max_duration", 0.5, "shorter than its duration"),
        (JOB, "family", 125, "str"),
        (JOB, "machines", [OVEN], "str"),
        (JOB, "machines", None, "must be a list"),
        (OVEN, "capacity", "10", "must be a number"),
        (OVEN, "changeover", -1, "negative"),
        (OVEN, "down", (8, 16), "must be a pair"),
        (OVEN, "down", [(16, 8)], "end after it begins"),
        (OVEN, "down", [(8, float("inf"))], "beyond the limit"),
        (PLAIN, "jobs", [], "no jobs"),
        (PLAIN, "jobs", [("a", 1)], "Job"),
        (PLAIN, "jobs", [JOB, JOB], "duplicate id 'a'"),
        (PLAIN, "jobs", [Job("a", 1, 10.01)], "larger than the capacity"),
        (PLAIN, "jobs", [Job("a", 1, machines="m2")], "only 'm1'"),
        (PLAIN, "machines", OVEN, "must be a list"),
        (PLAIN, "tariff", [1, 2], "Periods, Series or Calendar"),
        (PLAIN, "tariff", Calendar(1, [(Hours(), 2)]), "needs a start"),
        (PLAIN, "staffed", [Hours()], "needs a start"),
        (PLAIN, "horizon", "48", "must be a number"),
        (PLAIN, "horizon", 0, "after the start"),
        (PLAIN, "start", date(2024, 1, 1), "datetime"),
        (PLAIN, "start", datetime(2024, 1, 1), "time zone"),
    ],
)
def test_bad_input_is_refused_with_its_field(valid, field, value, words):
    with pytest.raises(InputError, match=words) as refusal:
        replace(valid, **{field: value})
    assert refusal.value.field[0] == field


def test_any_real_number_becomes_a_plain_one():
    job = Job("a", np.int8(100), np.float32(0.1), release=Fraction(1, 2), due=Decimal("200.5"))
    assert repr(job) == repr(Job("a", 100, 0.1, release=0.5, due=200.5))


def test_a_decimal_size_keeps_every_digit():
    with pytest.raises(InputError, match="larger than the capacity"):
        replace(PLAIN, jobs=[Job("a", 1, Decimal("10.00000000000000000001"))])


def test_the_start_is_a_whole_second_that_exists():
    start = datetime(2024, 1, 1, tzinfo=UTC)
    assert replace(PLAIN, start=start.replace(microsecond=999_999)).start == start
    with pytest.raises(InputError, match="does not exist"):
        replace(PLAIN, start=datetime(2024, 3, 31, 2, 30, tzinfo=ZoneInfo("Europe/Berlin")))
