"""Two columns under one header may tell one time, or belong to two tables."""

from datetime import timedelta

import pytest

from support.reading import at, prices_of, read_prices, refusal

START, HOUR = "2024-06-03 00:00", timedelta(hours=1)
VOLUME, TWO_ZONES = "Time,Volume,Time,EUR/kWh", "Time,DE EUR/kWh,Time,FR EUR/kWh"


def read(folder, header, one, other, shift=0):
    """Row n costs n. The cells `one` and `other` are formats, and the second is `shift` later."""
    rows = [header]
    for n in range(48):
        moment = at(START) + n * HOUR
        first, second = (
            form.format(each, utc=each - 2 * HOUR, end=each + HOUR, hour=each.hour + 1)
            for form, each in ((one, moment), (other, moment + shift * HOUR))
        )
        rows.append(f"{first},{100.5 + n * 7 % 11},{second},{n}")
    return prices_of(read_prices(folder, "\n".join(rows), START, column=4), 99)


@pytest.mark.parametrize("header", [VOLUME, TWO_ZONES])
@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("{0:%F}", "{0:%R}"),
        ("{0:%F}", "{hour}"),
        ("{0:%F %R}", "{0:%F %T}"),
        ("{0:%F %R}", "{0:%F}"),
        ("{0:%F %R}", "{0:%R}"),
        ("{0:%F %R}", "2024-06-02 12:57"),
    ],
)
def test_columns_that_do_not_contradict_each_other(tmp_path, header, one, other):
    assert read(tmp_path, header, one, other) == list(range(48))


@pytest.mark.parametrize(
    ("header", "one", "other", "shift"),
    [
        (TWO_ZONES, "{0:%F %R}", "{0:%F %R}", 1),
        (TWO_ZONES, "{0:%F %R}", "{0:%R}", 3),
        (TWO_ZONES, "{0:%FT%R}Z", "{0:%F %R}", 0),
        (VOLUME, "{0:%F %R}", "{0:%F %R}", 24),
        (VOLUME, "{0:%F %R}", "{0:%F}", 24),
        (VOLUME, "{0:%F %R}", "{0:%R}", 12),
    ],
)
def test_other_times_are_another_table(tmp_path, header, one, other, shift):
    assert "side by side" in refusal(read, tmp_path, header, one, other, shift)
