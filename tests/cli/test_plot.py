import csv
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from support.commands import COMMAND, on_terminal, shell, touaco
from support.results import AWKWARD_IDS, BEFORE_SPRING

GANTT = ("all.csv", "--instance", "shop.yaml")


def texts(*words):
    """All the text in the picture."""
    result = touaco("plot", *words, "--format", "svg")
    assert result.status == 0, result.err
    return [text.text for text in ElementTree.fromstring(result.out).findall(".//{*}text")]


@pytest.mark.parametrize("words", [("front.csv",), GANTT])
@pytest.mark.parametrize(("kind", "magic"), [("png", b"\x89PNG"), ("PDF", b"%PDF")])
def test_the_name_chooses_the_kind(solved, words, kind, magic):
    solved()
    assert touaco("plot", *words, "-o", f"picture.{kind}").status == 0
    assert Path(f"picture.{kind}").read_bytes().startswith(magic)


def test_a_pipe_gives_the_same_bytes_whatever_the_users_settings(solved):
    solved()
    touaco("plot", "front.csv", "-o", "front.svg")
    Path("matplotlibrc").write_text("text.usetex: True\nfont.size: 30\n")
    words, front = [*COMMAND, "plot", "-", "--format", "svg"], Path("front.csv").read_bytes()
    piped = subprocess.run(words, input=front, capture_output=True, check=True)
    assert (piped.stdout, piped.stderr) == (Path("front.svg").read_bytes(), b"")


@pytest.mark.parametrize(
    ("backend", "call"),
    [
        ("module://matplotlib_inline.backend_inline", "plot front.csv -o fronts.png"),
        ("nonsense", "bench shop.yaml --algo hybrid --runs 1 --out ."),
    ],
)
def test_any_backend_will_do(solved, backend, call):
    solved()
    done = shell(f"touaco {call}", MPLBACKEND=backend)
    assert done.status == 0, done.err
    assert Path("fronts.png").read_bytes().startswith(b"\x89PNG")


def test_fronts_of_one_instance_share_a_panel(solved):
    solved(name="other", points=3)
    Path("front.csv").rename("other.csv")
    solved(name=r"$\nonsense$")
    Path("_mine.csv").write_text("2,20\n")
    assert {"other", r"$\nonsense$", "hybrid", "lower bound"} <= {*texts("front.csv", "other.csv")}
    shown = texts("front.csv", "_mine.csv")
    assert (shown.count("cost"), " _mine.csv" in shown) == (1, True)


@pytest.mark.parametrize("ids", [AWKWARD_IDS[-6:], ("$a$", r"$\frac{$", "<b>&", "50%")])
def test_ids_stay_text(solved, ids):
    solved(ids=ids, points=1, machine="$m_1$")
    spelled = {id.replace("\n", "\\n").replace("\x1b", "\\x1b") for id in ids}
    assert {"$m_1$", *spelled} <= set(texts(*GANTT))


def test_a_point_can_be_chosen(solved):
    solved(start=BEFORE_SPRING)
    title = "shop: 2 batches, ends at Sun 2024-03-31 06:00, costs 3"
    assert title in texts(*GANTT, "--point", 6)
    assert "the knee, point 1 of 6" in touaco("plot", *GANTT, "-o", "plan.svg").err


def test_a_planners_faulty_plan_is_drawn_from_a_job_table():
    Path("lots.csv").write_text("id,duration\na,2\nb,1\n")
    Path("tariff.yaml").write_text("prices: [1, 2, 3]\n")
    Path("plan.csv").write_text("job,start\na,0\nb,1\nstranger,2\n")
    shown = texts("plan.csv", "--instance", "lots.csv", "--capacity", 1, "--tariff", "tariff.yaml")
    assert "lots: 2 batches, ends at hour 2, costs 5, violations: 2" in shown


def test_a_plan_of_another_instance_is_refused(solved):
    solved()
    Path("all.csv").write_text("job,start\nstranger,2\n")
    touaco("plot", *GANTT, "-o", "plan.png").assert_refused("a plan of another instance")
    assert not Path("plan.png").exists()


@pytest.mark.parametrize(
    ("pause", "mark", "states"),
    [
        (",,", "(no load)", {"idle"}),
        (",,", "(no load: y)", {"idle", "set-up"}),
        ("low,1,5", "(switched off)", {"standby"}),
    ],
)
def test_the_mark_of_a_replan_is_no_batch_but_its_pause_shows(pause, mark, states):
    setups = "setups: {duration: 3}\n" * ("set-up" in states)
    Path("shop.yaml").write_text(
        "capacity: 1\nwarm_up: {duration: 1, power: 2}\nidle_power: 1\nstarts_warm: true\n"
        "standby: [{name: low, power: 0.5, warm_up: {duration: 1, power: 1}}]\n"
        f"{setups}tariff: 1\njobs: [{{id: a, duration: 1, family: x}}]"
    )
    rows = f"a,0,,,,x\nb,6,{pause},y\n"
    Path("plan.csv").write_text("job,start,rest,rest_start,warm_up_start,family\n" + rows)
    touaco("solve", "shop.yaml", "--keep", "plan.csv", "--now", 4, "--schedules", "all.csv")
    assert mark in Path("all.csv").read_text()
    shown = texts(*GANTT)
    assert {*shown} & {"idle", "set-up", "standby", "warm-up", mark} == states
    assert "replanned" in shown
    assert any(text.startswith("shop: 1 batch,") for text in shown)


@pytest.mark.parametrize(
    ("words", "why"),
    [
        ("all.csv -o old.png", "give --instance"),
        ("front.csv --instance shop.yaml -o old.png", "this is a front"),
        ("all.csv all.csv --instance shop.yaml -o old.png", "one schedule file"),
        ("all.csv --instance shop.yaml --point 9 -o old.png", "no point 9"),
        ("front.csv --point 1 -o old.png", "only with --instance"),
        ("front.csv -o old.jpg", ".png, .svg or .pdf"),
        ("front.csv --format png -o front.csv", "also an input"),
    ],
)
def test_refusals(solved, words, why):
    solved()
    Path("old.png").write_text("old")
    touaco("plot", *words.split()).assert_refused(why)
    assert Path("old.png").read_text() == "old"


def test_a_terminal_gets_no_picture(solved):
    solved()
    assert "give -o" in on_terminal("plot", "front.csv")


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    touaco("plot", "front.csv", "-o", "front.png").assert_refused("touaco[plot]")


@pytest.mark.parametrize("start", [0, 2])
def test_assumed_prices_are_marked_where_the_plan_reaches_them(start):
    Path("shop.yaml").write_text(
        "capacity: 1\njobs: [{duration: 1}]\ntariff: {prices: [2, 1], fallback: 3}"
    )
    Path("all.csv").write_text(f"job,start\n1,{start}\n")
    assert ("assumed prices" in texts(*GANTT)) == (start == 2)
    assert ("are assumed" in touaco("check", "shop.yaml", "all.csv").err) == (start == 2)


def test_a_front_has_dates_if_it_has_a_clock(solved):
    solved()
    assert not any("Mar" in text for text in texts("front.csv"))
    solved(start=BEFORE_SPRING)
    front = Path("front.csv").read_text()
    Path("twice.csv").write_text(front + front)
    for file in ("front.csv", "twice.csv"):
        assert {"Sun 31 Mar", "makespan (h)"} <= set(texts(file))
    Path("front.csv").write_text(front.replace("2024-03-31", "soon"))
    assert "shows no dates" in touaco("plot", "front.csv", "-o", "front.svg").err


def test_the_batches_have_the_numbers_of_the_schedule_file(solved):
    solved(points=1)
    numbers = {
        f"#{row['batch']}" for row in csv.DictReader(Path("all.csv").read_text().splitlines())
    }
    assert {text.split()[0] for text in texts(*GANTT) if text.startswith("#")} == numbers
