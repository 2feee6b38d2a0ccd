"""A column of offsets beside the stamps, across the changes of the clocks."""

from datetime import UTC, timedelta, timezone
from zoneinfo import ZoneInfo

import pytest

from touaco import Notice

from support.reading import at, prices_of, read_prices, read_yaml, refusal, write

SPRING, AUTUMN = "2024-03-30T12:00Z", "2024-10-26T12:00Z"
FORMS = {
    "a range": ("MTU", "{0:%F %R} - {1:%F %R}"),
    "from and to": ("From,To", "{0:%F %R},{1:%F %R}"),
    "a day and a range": ("Date,Time", "{0:%F},{0:%R}-{1:%R}"),
    "a day, from and to": ("Date,From,To", "{0:%F},{0:%R},{1:%R}"),
    "an end": ("Interval ending", "{1:%F %R}"),
    "a day and an end": ("Date,Interval ending", "{1:%F},{1:%R}"),
}
RANGES = list(FORMS)[:4]


def lines(form, start, minutes=60, *, edge=0, is_set=True, count=96, zone="Europe/Berlin"):
    """Row n costs n, and has the offset of this `edge`. An end is read once the clock `is_set`."""
    header, cells = FORMS[form]
    rows = [f"{header},Offset,EUR/kWh"]
    for n in range(count):
        moments = (at(start) + timedelta(minutes=minutes * step) for step in (n, n + 1))
        begin, end = edges = [each.astimezone(ZoneInfo(zone)) for each in moments]
        end = end if is_set else end.astimezone(timezone(begin.utcoffset()))
        rows.append(f"{cells.format(begin, end)},{edges[edge]:%z},{n}")
    return rows


def read(folder, rows, start, minutes=60, zone="Europe/Berlin"):
    return prices_of(read_prices(folder, "\n".join(rows), start, zone), 999, minutes)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("start", [SPRING, AUTUMN])
@pytest.mark.parametrize("edge", [0, 1])
@pytest.mark.parametrize("is_set", [True, False])
def test_the_offset_may_be_that_of_either_edge(tmp_path, form, start, edge, is_set):
    for minutes, order in ((60, 1), (15, -1)):
        header, *rows = lines(form, start, minutes, edge=edge, is_set=is_set)
        assert read(tmp_path, [header, *rows[::order]], start, minutes) == list(range(96))


@pytest.mark.parametrize("form", RANGES)
@pytest.mark.parametrize("start", [SPRING, AUTUMN])
def test_ranges_keep_their_offsets_for_a_plant_elsewhere(tmp_path, form, start):
    assert read(tmp_path, lines(form, start), start, zone="UTC") == list(range(96))


@pytest.mark.parametrize("start", [SPRING, AUTUMN])
def test_ranges_with_offsets_of_their_own(tmp_path, start):
    hours = (at(start) + timedelta(hours=n) for n in range(49))
    edges = [each.astimezone(ZoneInfo("Europe/Berlin")).isoformat() for each in hours]
    rows = ["From,To,EUR/kWh", *(f"{edges[n]},{edges[n + 1]},{n}" for n in range(48))]
    assert read(tmp_path, rows, start, zone="UTC") == list(range(48))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("start", [SPRING, AUTUMN])
@pytest.mark.parametrize("lost", [13, 14])
def test_a_row_that_is_missing_at_the_change_is_not_made_up(tmp_path, form, start, lost):
    rows = lines(form, start)
    del rows[lost]
    assert "a gap" in refusal(read, tmp_path, rows, start)


def test_the_plants_clock_does_not_stand_in_for_another_that_changes_at_the_same_hour(tmp_path):
    start = "2024-11-02T12:00Z"
    rows = lines("an end", start, zone="America/Chicago")
    assert "prices.csv" in refusal(
        read, tmp_path, rows, "2024-11-02T14:00Z", 60, "America/New_York"
    )


@pytest.mark.parametrize("form", FORMS)
def test_a_plant_without_a_zone_reads_the_stamps_on_its_own_clock(tmp_path, form):
    write(tmp_path, "prices.csv", "\n".join(lines(form, "2024-06-03T06:00Z")))
    plant = (
        "capacity: 1\njobs: [{duration: 1}]\nstart: 2024-06-03 08:00\ntariff: {file: prices.csv}"
    )
    with pytest.warns(Notice, match="offsets beside the stamps are left out"):
        instance = read_yaml(tmp_path, plant)
    assert (instance.start.tzinfo, prices_of(instance, 3)) == (UTC, [0, 1, 2])
