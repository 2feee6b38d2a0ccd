from zoneinfo import ZoneInfo

import pytest

from touaco import Notice
from touaco.formats._values.moments import parse_moment

from support.commands import touaco
from support.reading import CLOCK, SHOP, at, read_jobs, read_yaml, refusal, write

BERLIN = ZoneInfo("Europe/Berlin")
MONDAY = at("2024-03-25 06:00").replace(tzinfo=BERLIN)  # the clocks go forward on its Sunday
JOB = "jobs: [{duration: 1}]\n"


@pytest.fixture(autouse=True)
def it_is(monkeypatch):
    def set_clock(moment):
        monkeypatch.setattr("time.time", at(moment).timestamp)

    set_clock("2024-03-30 14:07:31+01:00")
    return set_clock


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("Fri 12:00", 102),
        ("FRIDAY at noon", 102),
        ("fri., 3 pm", 105),
        ("friday", 90),
        ("Fri 24:00", 114),
        ("Mon 18:00", 12),
        ("Sun 06:00", 143),
        ("Mon 06:00", 167),
        ("Mon 2024-03-25 08:00", 2),
        (" Now ", 128 + 7 / 60),
        ("today 18:00", 132),
        ("tomorrow 06:00", 143),
        ("yesterday", 90),
    ],
)
def test_a_named_moment_is_on_the_plants_clock(text, hours):
    assert parse_moment(text, MONDAY) == pytest.approx(hours)


def test_today_is_the_plants_day(it_is):
    it_is("2024-03-25 23:30Z")
    with pytest.warns(Notice, match="'today 06:00' is Tue 2024-03-26 06:00"):
        assert parse_moment("today 06:00", MONDAY) == 24


def test_an_hour_that_the_clocks_skip_or_repeat(it_is):
    assert "does not exist" in refusal(parse_moment, "Sun 02:30", MONDAY)
    eve = at("2024-10-26 00:00").replace(tzinfo=BERLIN)
    assert "exists twice" in refusal(parse_moment, "Sun 02:30", eve)
    assert parse_moment("Sun 02:30+01:00", eve) == 27.5
    it_is("2024-10-27 02:30+01:00")
    assert parse_moment("now", eve) == 27.5


@pytest.mark.parametrize("text", ["Fri 12", "Fri 12.04", "now 12:00", "tomorrow morning"])
def test_what_may_be_no_time_of_day_is_refused(text):
    assert "Fri 12:00" in refusal(parse_moment, text, MONDAY)


@pytest.mark.parametrize("text", ["now", "Fri 12:00"])
def test_they_need_a_clock(text):
    assert "--start" in refusal(parse_moment, text, None)


@pytest.mark.parametrize(
    ("text", "slot", "start"),
    [
        ("now", None, "2024-03-30 14:15"),
        ("now", "2h", "2024-03-30 15:00"),
        ("now", "10min", "2024-03-30 14:10"),
        ("Sat 06:00", None, "2024-03-30 06:00"),
        ("Mon 06:00", None, "2024-04-01 06:00"),
        ("tomorrow 06:00", None, "2024-03-31 06:00"),
    ],
)
def test_a_start_counts_from_today(tmp_path, text, slot, start):
    with pytest.warns(Notice, match=f"is ... {start}; to check"):
        instance = read_yaml(tmp_path, SHOP + CLOCK + JOB, start=text, slot=slot)
    assert instance.start == at(start).replace(tzinfo=BERLIN)


def test_now_meets_the_prices_and_the_deadline_counts_from_it(tmp_path):
    tariff = 'tariff: {price: 2, rules: [{from: "22:00", to: "06:00", price: 1}]}\n'
    shop = write(tmp_path, "shop.yaml", f"capacity: 1\n{tariff}{CLOCK}{JOB}")
    done = touaco("solve", shop, "--start", "now", "--deadline", "Sun 12:00", "--threads", 1)
    assert done.column("finish_time") == ["2024-03-30T23:00:00+01:00"]
    assert done.err.count("'Sun 12:00' is Sun 2024-03-31 12:00") == 1
    assert "misses" not in done.err


@pytest.mark.parametrize(
    ("lines", "advice"),
    [
        (f"start: now\n{JOB}", "2024-03-30 13:15"),
        (f"start: Mon 06:00\n{JOB}", "2024-04-01 06:00"),
        (f"horizon: tomorrow\n{CLOCK}{JOB}", "2024-03-31 00:00"),
        (f"jobs: [{{duration: 1, due: today 18:00}}]\n{CLOCK}", "2024-03-30 18:00"),
        (f"down: [{{from: now, to: 200}}]\n{CLOCK}{JOB}", "2024-03-30 14:07"),
    ],
)
def test_a_file_means_the_same_on_every_day(tmp_path, lines, advice):
    error = refusal(read_yaml, tmp_path, lines + SHOP)
    assert "line 1" in error
    assert f"write {advice}" in error


def test_weekdays_in_a_table_count_from_the_start(tmp_path):
    with pytest.warns(Notice, match="seven days from the start, Mon 2024-03-25 06:00"):
        a, b = read_jobs(tmp_path, "hours,release,due\n1,Mon,Mon 06:00\n1,Tue 06:00,Fri 12:00\n")
    assert (a.release <= 0, a.due, b.release, b.due) == (True, 167, 24, 102)
    assert "would move" in refusal(read_jobs, tmp_path, "hours,due\n1,tomorrow\n")
