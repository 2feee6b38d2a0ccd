"""What a plant gets with no setting, and the keys that say otherwise."""

from pathlib import Path

import pytest

from support.commands import touaco

CLOCK = "start: 2026-03-02 06:00\ntimezone: Europe/Berlin\ncapacity: 600\n"
WEEKDAYS = CLOCK + 'power: 30\nstaffed: [{days: mon-fri, from: "06:00", to: "22:00"}]\n'
NIGHTS = 'tariff: {price: 0.3, rules: [{from: "21:00", to: "06:00", price: 0.1}]}\n'
pytestmark = pytest.mark.usefixtures("_in_scratch_folder")


def solved(text, *flags):
    Path("shop.yaml").write_text(text)
    return touaco("solve", "shop.yaml", *flags, "--schedules", "-")


@pytest.mark.parametrize("limit", ["max_duration: 3.5", "due: Sat 12:00", "due: Sat, late_fee: 99"])
@pytest.mark.parametrize(("key", "end"), [("", "112"), ("unloads_itself: true\n", "114")])
def test_a_load_ends_while_somebody_can_take_it_out(limit, key, end):
    jobs = f"jobs: [{{id: a, duration: 3, release: Fri 08:00, {limit}}}]"
    done = solved(WEEKDAYS + NIGHTS + key + jobs, "--deadline", "Sat 06:00")
    assert done.column("end") == [end]


def test_check_says_that_nobody_unloads():
    solved(WEEKDAYS + NIGHTS + "jobs: [{id: a, duration: 3, max_duration: 4, due: Sat 12:00}]")
    done = touaco("check", "shop.yaml", "-", stdin="job,start\na,111\n")
    wait = "finds nobody to unload it until Mon 2026-03-09 06:00"
    assert (done.status, done.err.count(wait), "stays 57h" in done.err) == (1, 2, True)


def test_a_job_that_always_ends_at_night_is_refused_with_the_remedy():
    shift = WEEKDAYS.replace("22:00", "14:00")
    done = solved(shift + NIGHTS + "jobs: [{id: a, duration: 12, max_duration: 13}]")
    assert (done.status, "impossible" in done.err, "unloads_itself" in done.err) == (1, True, True)


@pytest.mark.parametrize("instance", [(), ("--instance", "shop.yaml")])
def test_a_run_sheet_shows_the_end_and_the_unload_and_reads_back(instance):
    plan = solved(WEEKDAYS + NIGHTS + "jobs: [{id: a, duration: 3}]", "--deadline", "Tue 06:00")
    assert (plan.column("end"), plan.column("unload")) == (["18"], ["24"])
    shown = touaco("pick", "-", *instance, "--format", "table", stdin=plan.out).out
    steps = [line.split() for line in shown.splitlines()]
    assert ["Tue", "2026-03-03", "00:00", "1", "ends"] in steps
    assert ["06:00", "1", "unload"] in steps
    touaco("pick", "-", *instance, "-o", "sheet.xlsx", stdin=plan.out)
    assert touaco("pick", "sheet.xlsx").out == plan.out
    assert touaco("check", "shop.yaml", "sheet.xlsx").status == 0


@pytest.mark.parametrize(("key", "start"), [("", "36"), (", stays_hot: true", "28")])
def test_an_oven_warms_up_after_its_repair(key, start):
    oven = "power: 90\nstarts_warm: true\nidle_power: 12\nwarm_up: {duration: 8h, power: 70}\n"
    down = f"down: [{{from: Mon 10:00, to: Tue 10:00{key}}}]\n"
    jobs = "jobs: [{id: a, duration: 4, size: 600, count: 2}]"
    done = solved(CLOCK + "tariff: 0.2\n" + oven + down + jobs, "--deadline", "Wed 06:00")
    assert done.column("start") == ["0", start]


def test_a_switching_outside_the_staffed_hours_is_left_to_a_timer():
    oven = "warm_up: {duration: 2, power: 9}\nidle_power: 5\n"
    solved(WEEKDAYS + NIGHTS + oven + "jobs: [{id: a, duration: 3}]")
    pick = ("pick", "-", "--instance", "shop.yaml")
    shown = touaco(*pick, "--format", "table", stdin="job,start\na,24\n").out
    assert ("switch on (by timer)" in shown, shown.count("timer")) == (True, 1)
    touaco(*pick, "-o", "sheet.xlsx", stdin="job,start\na,24\n")
    checked = touaco("check", "shop.yaml", "sheet.xlsx")
    assert (checked.status, "changed" in checked.err) == (0, False)


def test_a_daily_break_names_stays_hot():
    oven = "power: 9\ntariff: 1\nidle_power: 1\nwarm_up: {duration: 8h, power: 7}\nhorizon: 96\n"
    down = 'down: [{days: daily, from: "12:00", to: "12:30"}]\n'
    done = solved(CLOCK + oven + down + "jobs: [{id: a, duration: 16}]")
    assert (done.status, done.err.count("`stays_hot: true`")) == (1, 2)


def test_a_peak_that_is_carried_over_keeps_the_share_of_the_month():
    Path("old.csv").write_text("job,start,end\nold,-168,-167\nnew,0,1\n")
    shop = CLOCK.replace("03-02", "03-09") + "tariff: 0\nhorizon: 168\n"
    shop += "power: 50\nfamily_power: {big: 150}\n"
    shop += "site: {demand_charges: [{price: 743}]}\njobs: [{id: new, duration: 1, family: big}]"
    done = solved(shop, "--keep", "old.csv", "--now", 0)
    assert done.column("cost") == [str((150 - 50) * 168)]


def test_a_load_that_waits_for_its_unload_is_still_open():
    Path("jobs.csv").write_text("id,duration,size,status\na,3,600,done\nb,5,600,open\n")
    Path("old.csv").write_text("job,start,end\na,0,3\nb,14,19\n")
    jobs = "jobs: {file: jobs.csv, where: {status: open}}"
    statuses = [
        solved(WEEKDAYS + NIGHTS + jobs, "--keep", "old.csv", "--now", now).status
        for now in ("Tue 05:30", "Tue 06:30")
    ]
    assert statuses == [0, 2]


def month_end(charge):
    return (
        "start: 2026-03-30 06:00\ntimezone: Europe/Berlin\nhorizon: 2026-04-04 06:00\n"
        f"capacity: 1\npower: 100\n{NIGHTS.replace('21:00', '22:00')}"
        f"site: {{base_load: 50, demand_charges: [{charge}]}}\n"
        "jobs: [{id: a, duration: 8, count: 5}]"
    )


@pytest.mark.parametrize(("key", "cost"), [("", "400"), (", later_peak: 0", "1000")])
def test_a_week_is_not_crammed_into_the_old_month(key, cost):
    done = solved(month_end(f"{{price: 12, peak_so_far: 200{key}}}"), "--deadline", 120)
    assert done.column("cost")[0] == cost


def test_the_bill_names_the_share_of_a_month():
    plan = solved(month_end("{price: 1}"), "--deadline", 120)
    bill = touaco("check", "shop.yaml", "-", "--format", "table", stdin=plan.out).out
    assert "demand charge, 2026-03 (5.7 % of the month)" in bill
    assert "demand charge, 2026-04 (10.8 % of the month)" in bill


def test_unlike_temperatures_stay_apart_and_need_no_set_up():
    oven = CLOCK + "power: 90\ntariff: 0.2\nsetups: [{duration: 1, cost: 50}]\n"
    jobs = "jobs: [{id: a, duration: 3, temperature: 180}, {id: b, duration: 3, temperature: 920}]"
    done = solved(oven + jobs)
    assert (sorted(done.column("start")), done.column("cost")[0]) == (["0", "3"], "108")
    checked = touaco("check", "shop.yaml", "-", stdin="job,start\na,0\nb,0\n")
    assert "more than one temperature: 180 °C and 920 °C" in checked.err
