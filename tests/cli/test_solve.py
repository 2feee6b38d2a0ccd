import json
import signal
import subprocess
import time
from dataclasses import replace
from pathlib import Path

import pytest

from touaco import Colony, NoScheduleError
from touaco.cli._commands import solve as command

from support.commands import COMMAND, on_terminal, touaco

QUICK = ("solve", "shop.yaml", "--algo", "fflpt")


@pytest.fixture
def solver(solved, monkeypatch):
    """Makes `solve` return a given front, and collects what it was asked."""

    def answer_with(front):
        asked = {}

        def solve(instance, algo, **settings):
            asked.update(settings, algo=algo)
            return front

        monkeypatch.setattr(command, "solve", solve)
        return asked

    return answer_with


def test_gen_solve_check_and_hv_fit_together():
    touaco("gen", "-o", "shop.yaml")
    front = touaco(*QUICK, "--schedules", "all.csv")
    assert (front.status, front.err) == (0, "")
    assert touaco("check", "shop.yaml", "all.csv").column("cost") == front.column("cost")
    assert touaco("hv", "-", stdin=front.out).column("instance") == ["J1P1L1-0"]


def test_every_flag_reaches_the_solver(solved, solver):
    asked = solver(solved())
    flags = "--algo bpaco --seed 5 --effort 2 --threads 3 --points 9 --time-limit 100 --ants 4"
    flags += " --iterations 6 --alpha 0 --beta 3 --q0 0.5 --rho 0.2 --polish"
    assert touaco("solve", "shop.yaml", *flags.split()).status == 0
    colony = Colony(ants=4, iterations=6, alpha=0, beta=3, q0=0.5, rho=0.2, polish=True)
    wanted = {"algo": "bpaco", "seed": 5, "effort": 2, "threads": 3, "points": 9, "colony": colony}
    assert wanted.items() <= asked.items()
    assert 0 < asked["time_limit"] < 100  # less the time that reading took


@pytest.mark.parametrize(
    ("flags", "word"),
    [
        ("--algo jpac", "jpaco"),
        ("--algo fflpt --alpha 0", "--alpha"),
        ("--polish", "--polish"),
        ("--algo jpaco --rho 2", "rho"),
        ("--time-limit 0", "time_limit"),
        ("--effort nan", "effort"),
        ("--gap 100", "gap"),
        ("--gap 2 --algo jpaco", "jpaco cannot stop at a gap"),
        ("--threads 0", "threads"),
        ("-o absent/front.csv", "absent/front.csv"),
        ("--schedules absent/all.csv", "absent/all.csv"),
        ("-o both.csv --schedules ./both.csv", "the same file"),
        ("-o front.xlsx", ".csv"),
    ],
)
def test_wrong_usage_shows_before_any_input_is_read(flags, word):
    touaco("solve", "absent.yaml", *flags.split()).assert_refused(word)


@pytest.mark.parametrize("stream", ["-", "/dev/stdout"])
def test_the_schedules_may_take_standard_output(solved, solver, stream):
    solver(solved())
    assert touaco(*QUICK, "--schedules", stream).out == Path("all.csv").read_text()
    assert touaco(*QUICK, "--schedules", stream, "-o", "new.csv").out == Path("all.csv").read_text()
    assert Path("new.csv").read_text() == Path("front.csv").read_text()


@pytest.mark.parametrize(
    ("format", "name", "is_json"),
    [("json", "s.csv", False), ("json", "s", True), ("csv", "s.json", True), ("table", "s", False)],
)
def test_the_schedule_file_s_name_decides_before_the_format(solved, format, name, is_json):
    solved()
    touaco(*QUICK, "--format", format, "--schedules", name)
    assert Path(name).read_text().startswith("[" if is_json else "point,")


def test_the_summary_counts_proofs_and_gives_the_gap_of_the_rest(solved, solver):
    front = solved(points=3)  # costs 7, 5 and 3
    first, second, third = front.points
    points = (first, replace(second, cost_bound=4.5), replace(third, cost_bound=2.4))
    solver(replace(front, points=points))
    result = touaco(*QUICK, "--format", "table")
    assert (
        "1 of 3 points proven optimal; gap of the rest: mean 15.00 %, worst 20.00 %" in result.err
    )
    assert result.out.splitlines()[3].split() == ["1", "2", "7", "0.00", "%", "7", "proven"]
    assert touaco(*QUICK, "--format", "table", "--quiet").err == ""


def test_one_open_point_has_just_its_gap(solved, solver):
    front = solved(points=3)
    solver(replace(front, points=(replace(front.points[1], cost_bound=4.5),)))
    assert "by then is more than 10.00 % cheaper (" in touaco(*QUICK, "--format", "table").err


def test_a_terminal_gets_progress_a_table_and_the_summary(solved):
    solved()
    shown = on_terminal(*QUICK)
    assert shown.index("fflpt: shop") < shown.index("─") < shown.index("proven optimal")
    assert "fflpt: shop" not in on_terminal(*QUICK, "--quiet")


def test_no_schedule_is_status_1_and_leaves_the_old_files(solved):
    solved(ids="abcde")
    before = Path("front.csv").read_text()
    touaco(*QUICK, "--horizon", 2, "-o", "front.csv").assert_refused("horizon", status=1)
    assert Path("front.csv").read_text() == before


def test_a_signal_before_any_schedule_is_still_an_interruption(solved, monkeypatch):
    def solve(*_, **settings):
        signal.raise_signal(signal.SIGINT)
        assert settings["stop"].is_set()
        raise NoScheduleError("the search was cut short", proven=False)

    solved()
    monkeypatch.setattr(command, "solve", solve)
    touaco(*QUICK).assert_refused("none found", status=130)


@pytest.mark.parametrize(("flags", "status"), [((), 143), (("--time-limit", 0.001), 0)])
def test_without_time_for_every_schedule_both_files_are_thinned(
    solved, solver, monkeypatch, flags, status
):
    def slowly(point):
        def schedule():
            time.sleep(0.01)
            if status and point is front.points[0]:
                signal.raise_signal(signal.SIGTERM)
            return point.schedule()

        return replace(point, _rebuild=schedule)

    monkeypatch.setattr(command, "_FAREWELL_SECONDS", 0.1)
    front = solved(points=500)
    solver(replace(front, points=tuple(map(slowly, front.points))))
    result = touaco(*QUICK, "--schedules", "all.json", *flags)
    assert result.status == status
    assert f"thinned the front from 500 to {len(result.rows)} points" in result.err
    makespans = result.column("makespan")
    assert (makespans[0], makespans[-1]) == ("2", "501")
    rows = json.loads(Path("all.json").read_text())[::2]
    assert [(row["point"], str(row["makespan"])) for row in rows] == [*enumerate(makespans, 1)]


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_ends_an_endless_run_with_a_valid_front(number, status):
    touaco("gen", "-o", "shop.yaml")
    Path("rate.yaml").write_text("price: 2\nrules: [{from: 22:00, to: 06:00, price: 1}]\n")
    flags = ["--tariff", "rate.yaml", "--start", "2024-01-01 00:00", "--timezone", "UTC"]
    endless = ["--algo", "bpaco", "--iterations", "1000000000", "--schedules", "all.csv"]
    words = [*COMMAND, "solve", "shop.yaml", *flags, *endless, "-o", "front.csv"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as run:
        try:
            assert "planning up to" in run.stderr.readline()  # the solve has begun
            run.send_signal(number)
            assert run.wait(60) == status
        finally:
            run.kill()
        assert "the best front so far" in run.stderr.read()
    verdicts = touaco("check", "shop.yaml", "all.csv", *flags)
    assert verdicts.status == 0
    assert touaco("hv", "front.csv").column("points") == [str(len(verdicts.rows))]
