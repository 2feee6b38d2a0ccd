"""Hours from the start, and the wall clock."""

from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from touaco import Hours, InputError
from touaco._model.clock import WallClock, describe_moment, hours_from, localize, turning_points
from touaco.formats._values.moments import parse_moment

BERLIN = ZoneInfo("Europe/Berlin")
SPRING = datetime(2024, 3, 31, tzinfo=BERLIN)  # 02:00 becomes 03:00
AUTUMN = datetime(2024, 10, 27, tzinfo=BERLIN)  # 03:00 becomes 02:00


def hours_within(start, count, hours, holidays=frozenset()):
    clock = WallClock.at(start, np.arange(count) * 3600)
    return np.flatnonzero(clock.within(hours, holidays)).tolist()


def test_days_of_23_and_25_hours():
    assert hours_from(SPRING, datetime(2024, 4, 1)) == 23
    assert hours_from(AUTUMN, datetime(2024, 10, 28)) == 25
    assert describe_moment(SPRING, 2) == "Sun 2024-03-31 03:00"
    assert hours_within(SPRING, 23, Hours(1, 4)) == [1, 2]
    assert hours_within(AUTUMN, 25, Hours(1, 4)) == [1, 2, 3, 4]


@pytest.mark.parametrize(("day", "fault"), [(SPRING, "does not exist"), (AUTUMN, "exists twice")])
def test_a_skipped_or_repeated_time_needs_an_offset(day, fault):
    with pytest.raises(InputError, match=rf"{fault} .* give an offset: .* 02:30\+0"):
        localize(day.replace(hour=2, minute=30, tzinfo=None), BERLIN)


@pytest.mark.parametrize("hours", [1, 2, 2.5, 3, 3.5, 4, 4 + 1 / 120])
def test_a_described_moment_reads_back(hours):
    assert parse_moment(describe_moment(AUTUMN, hours), AUTUMN) == hours


def test_hours_past_midnight_belong_to_the_day_on_which_they_began():
    friday = datetime(2024, 5, 31, tzinfo=UTC)  # and the last day of May
    assert hours_within(friday, 48, Hours(22, 2, days={4})) == [22, 23, 24, 25]
    assert hours_within(friday, 48, Hours(22, 2, months={6})) == [46, 47]
    assert hours_within(friday, 48, Hours(22, 2, days={6}), {date(2024, 5, 31)}) == [22, 23, 24, 25]
    assert hours_within(friday, 48, Hours(6, 6, days={4})) == list(range(6, 30))


def test_hours_turn_twice_in_a_repeated_hour():
    points = turning_points(AUTUMN, 6 * 3600, [Hours(2.5, 4)])
    assert (points / 3600).tolist() == [0, 2.5, 3, 3.5, 5]


@pytest.mark.parametrize(
    "fields", [{"begin": "06:00"}, {"end": 25}, {"days": "mon"}, {"days": 3}, {"months": [0]}]
)
def test_bad_hours_are_refused(fields):
    with pytest.raises(InputError):
        Hours(**fields)
