"""Each form of tariff as a curve of prices."""

from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from touaco import Calendar, Hours, InputError, Periods, Series
from touaco._model.tariff import Market, price_curve

MONDAY = datetime(2024, 1, 1, tzinfo=UTC)


def steps(tariff, hours, start=None):
    """The hours at which the price changes, with the end; and the prices."""
    curve = price_curve(tariff, start, round(hours * 3600))
    return (curve.edges / 3600).tolist(), curve.prices.tolist()


def market(first_hour, prices):
    edges = round(MONDAY.timestamp()) + 3600 * (first_hour + np.arange(len(prices) + 1))
    return Market(edges, np.array(prices, dtype=float))


def test_periods_repeat_and_a_series_ends():
    assert steps(Periods([(2, -1), (1, 0)]), 5.5) == ([0, 2, 3, 5, 5.5], [-1, 0, -1, 0])
    assert steps(Series([3, 3, 4], step=0.5), 9) == ([0, 1, 1.5], [3, 4])
    assert steps(Series([3, 4], repeat=True), 3) == ([0, 1, 2, 3], [3, 4, 3])


@pytest.mark.parametrize(("day", "morning"), [((3, 30), 17), ((10, 26), 19)])
def test_a_night_rate_follows_the_clock_change(day, morning):
    noon = datetime(2024, *day, 12, tzinfo=ZoneInfo("Europe/Berlin"))
    assert steps(Calendar(2, [(Hours(22, 6), 1)]), 24, noon) == ([0, 10, morning, 24], [2, 1, 2])


@pytest.mark.parametrize("holiday", [date(2024, 1, 1), MONDAY])
def test_the_last_rule_wins_and_a_holiday_is_a_sunday(holiday):
    tariff = Calendar(2, [(Hours(8, 20), 5), (Hours(days={6}), 1)], holidays=[holiday])
    assert steps(tariff, 48, MONDAY) == ([0, 24, 32, 44, 48], [1, 2, 5, 2])


def test_a_gap_matters_only_inside_the_span():
    gappy = market(-2, [np.nan, 1, 2, 3, np.nan, 4])
    assert steps(gappy, 2, MONDAY) == ([0, 1, 2], [2, 3])
    with pytest.raises(InputError, match="no price for Mon 2024-01-01 02:00"):
        steps(gappy, 2.25, MONDAY)


@pytest.mark.parametrize("first_hour", [1, -2])
def test_a_start_outside_the_prices_is_refused(first_hour):
    with pytest.raises(InputError, match="but the start is Mon 2024-01-01 00:00"):
        steps(market(first_hour, [1, 2]), 1, MONDAY)


def test_numpy_prices_read_as_typed():
    assert Series(np.array([0.1, 0.2], dtype=np.float32)) == Series([0.1, 0.2])
    assert steps(Periods(np.array([[100, 1], [100, 2]], dtype=np.int8)), 200)[0] == [0, 100, 200]


@pytest.mark.parametrize(
    ("form", "arguments", "words"),
    [
        (Periods, [[]], "empty"),
        (Periods, [[20, 1]], r"periods\[0\] must be a pair"),
        (Periods, [[(0, 1)]], "more than zero"),
        (Series, ["123"], "must be a list"),
        (Series, [[1, "2"]], r"prices\[1\] must be a number"),
        (Series, [[1, float("nan")]], "no usable price"),
        (Calendar, [None], "price must be a number"),
        (Calendar, [1, [((22, 6), 2)]], "Hours"),
        (Calendar, [1, [], ["2024-01-01"]], "date"),
    ],
)
def test_a_bad_tariff_is_refused(form, arguments, words):
    with pytest.raises(InputError, match=words):
        form(*arguments)
