"""Values as NumPy, pandas and pytz hold them."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
import pytz

from touaco import (
    Hours,
    InputError,
    Instance,
    Job,
    Load,
    Machine,
    Periods,
    Phase,
    Placement,
    Series,
    Setup,
    Site,
    pick,
    solve,
)
from touaco.formats import dump_instance, read_instance

PLAIN = Instance([Job("a", 1)], [Machine(10)], Periods([(1, 1)]))
BERLIN = ZoneInfo("Europe/Berlin")
MONDAY = datetime(2026, 3, 23, tzinfo=BERLIN)
TWO_HOURS = [
    np.timedelta64(120, "m"),
    np.timedelta64(7200 * 10**9, "ns"),
    timedelta(hours=2),
    pd.Timedelta("2h"),
]


def dated(step, count=4):
    return pd.Series(np.arange(count) + 1.0, pd.date_range(MONDAY, periods=count, freq=step))


@pytest.mark.parametrize("kind", [Series, Load])
@pytest.mark.parametrize("values", [pd.DataFrame([[0.3, 0.2]]), {0: 0.3, 1: 0.2}, {0.3, 0.2}])
def test_labels_never_become_values(kind, values):
    with pytest.raises(InputError, match="give a list, or one column"):
        kind(values)


@pytest.mark.parametrize("kind", [Series, Load])
@pytest.mark.parametrize(
    "index",
    [
        pd.date_range(MONDAY, periods=4, freq="15min"),
        pd.period_range("2026-03-23", periods=4, freq="15min"),
        pd.timedelta_range(0, periods=4, freq="15min"),
    ],
)
def test_an_index_of_times_must_have_the_step(kind, index):
    values = pd.Series([1, 2, 3, 4], index)
    with pytest.raises(InputError, match=r"give step=0\.25"):
        kind(values)
    assert kind(values, 0.25) == kind([1, 2, 3, 4], 0.25)


@pytest.mark.parametrize("rows", [[0, 1, 3], [3, 2, 1], [0, 0]])
def test_an_index_of_times_must_rise_evenly(rows):
    with pytest.raises(InputError, match="even steps"):
        Series(dated("1h").iloc[rows])


def test_any_other_index_is_left_aside():
    assert Series(pd.Series([0.3, 0.2], [7, 9])) == Series([0.3, 0.2])


def test_dated_values_must_begin_at_the_start():
    prices, later = dated("1h"), MONDAY + timedelta(hours=2)
    with pytest.raises(InputError, match=r"begins at Mon 2026-03-23 00:00.*\.loc\[start:\]"):
        replace(PLAIN, tariff=Series(prices), start=later)
    with pytest.raises(InputError, match="index of the base_load"):
        replace(PLAIN, site=Site(base_load=Load(prices, repeat=True)), start=later)
    assert replace(PLAIN, tariff=Series(prices.loc[later:]), start=later).tariff == Series([3, 4])
    next_day = MONDAY + timedelta(days=1)
    assert replace(PLAIN, tariff=Series(prices, repeat=True), start=next_day).start == next_day


@pytest.mark.parametrize("two", TWO_HOURS, ids=repr)
@pytest.mark.parametrize(
    "make",
    [
        lambda time: Job("a", time, release=time, due=time, max_duration=time),
        lambda time: Machine(1, changeover=time, down=[(0, time)], warm_up=Phase(time, 1)),
        lambda time: Setup(time),
        lambda time: Hours(time, 6),
        lambda time: Periods([(time, 1)]),
        lambda time: Series([1], time),
        lambda time: Site(interval=time, base_load=Load([1], time)),
        lambda time: replace(PLAIN, slot=time, horizon=time),
        lambda time: Placement("a", time, end=time),
        lambda time: pick(solve(PLAIN, deadline=time), deadline=time),
    ],
)
def test_a_span_of_time_counts_in_hours(make, two):
    assert make(two) == make(2)


@pytest.mark.parametrize(
    "keys",
    [
        {"duration": np.timedelta64(1, "M")},
        {"duration": np.timedelta64("NaT", "m")},
        {"duration": 1, "size": np.timedelta64(2, "ns")},
    ],
)
def test_a_span_of_no_length_or_in_the_wrong_place_is_refused(keys):
    with pytest.raises(InputError):
        Job("a", **keys)


def test_numpys_truth_values_are_read():
    oven = Machine(1, warm_up=Phase(1, 1), starts_warm=np.True_, unloads_itself=np.False_)
    assert oven.starts_warm is True
    assert oven.unloads_itself is False
    assert Load([1], repeat=np.True_).repeat is True


@pytest.mark.parametrize(
    ("start", "offset"),
    [
        (pytz.timezone("Europe/Berlin").localize(datetime(2026, 3, 23, 6)), 1),
        (datetime(2026, 3, 23, 6, tzinfo=pytz.timezone("Europe/Berlin")), 1),
        (pytz.timezone("Europe/Berlin").localize(datetime(2026, 10, 25, 2, 30), is_dst=True), 2),
        (pytz.timezone("Europe/Berlin").localize(datetime(2026, 10, 25, 2, 30), is_dst=False), 1),
    ],
)
def test_a_start_of_pytz_keeps_its_zone(tmp_path, start, offset):
    file = tmp_path / "instance.yaml"
    file.write_text(dump_instance(replace(PLAIN, start=start)))
    read = read_instance(file).start
    assert (read.tzinfo, read.utcoffset()) == (BERLIN, timedelta(hours=offset))
    assert read.replace(tzinfo=None) == start.replace(tzinfo=None)


def test_a_start_of_pytz_gives_a_reader_its_zone(tmp_path):
    file = tmp_path / "instance.yaml"
    file.write_text(dump_instance(PLAIN))
    start = pytz.timezone("Europe/Berlin").localize(datetime(2026, 3, 23))
    assert read_instance(file, start=start).start.tzinfo == BERLIN


def test_a_zone_without_a_name_is_not_written_as_an_offset():
    class Nameless(tzinfo):
        def utcoffset(self, moment):
            return BERLIN.utcoffset(moment)

        def dst(self, moment):
            return BERLIN.dst(moment)

    with pytest.raises(InputError, match="summer time would be lost"):
        dump_instance(replace(PLAIN, start=MONDAY.replace(tzinfo=Nameless())))
    assert "+00:00" in dump_instance(replace(PLAIN, start=MONDAY.astimezone(UTC)))
