import csv
import sys
from functools import partial
from pathlib import Path
from statistics import fmean, stdev

import pytest

from touaco._study.perform import perform
from touaco.cli._commands import bench as command

from support.commands import touaco
from support.studies import fronts, write_instances

COLONIES = ("--algo", "jpaco", "--algo", "bpaco", "--iterations", 3)


@pytest.fixture
def performed(monkeypatch):
    """The names of the runs of the latest call, which this process performs, with no figure."""
    names = []

    def here(trials, count):
        names.extend(trial.name for trial in trials)
        yield from ((trial, perform(trial)) for trial in trials)

    monkeypatch.setattr(command, "in_processes", here)
    monkeypatch.setattr(command, "_draw", lambda results, file: None)
    return names


@pytest.fixture
def bench(performed):
    def call(*words, runs=2):
        performed.clear()
        return touaco("bench", *words, "--runs", runs)

    return call


@pytest.fixture
def study(bench):
    """One instance and both colonies, finished once."""
    call = partial(bench, *write_instances("J1P1L1"), *COLONIES)
    assert call().status == 0
    return call


def test_a_whole_study_in_processes():
    files = write_instances("J1P1L1", "J1P2L1", count=2)
    result = touaco("bench", *files, *COLONIES, "--algo", "fflpt", "--runs", 3, "--workers", 2)
    assert (result.status, result.out) == (0, Path("study/summary.csv").read_text())
    assert [(row["class"], row["algo"], row["runs"]) for row in result.rows] == [
        (group, algo, "6") for group in ("J1P1L1", "J1P2L1") for algo in ("jpaco", "bpaco", "fflpt")
    ]
    alone = touaco("solve", files[3], "--algo", "bpaco", "--iterations", 3, "--seed", 2)
    assert (len(fronts()), fronts()["J1P2L1-1_bpaco_2.csv"].decode()) == (36, alone.out)
    assert Path("study/fronts.png").read_bytes().startswith(b"\x89PNG")


def test_the_summary_is_the_mean_of_what_hv_says(study):
    jpaco, bpaco = study(runs=6).rows
    scored = touaco("hv", *Path("study/fronts").iterdir(), "--baseline", "jpaco").rows
    for row in (jpaco, bpaco):
        for name in ("q", "hv_ratio", "gap"):
            values = [float(run[name]) for run in scored if run["algo"] == row["algo"]]
            assert float(row[name]) == pytest.approx(fmean(values))
            assert float(row[f"{name}_sd"]) == pytest.approx(stdev(values))
        assert float(row["time"]) > 0
    assert float(jpaco["excess"]) > float(bpaco["excess"]) > 0
    assert (jpaco["p_value"], float(bpaco["p_value"])) == ("", 2 / 2**6)


def test_a_second_call_runs_only_what_is_missing(study, performed):
    before, summary = fronts(), Path("study/summary.csv").read_text()
    assert (study().out, performed) == (summary, [])
    Path("study/fronts/J1P1L1-0_jpaco_1.csv").unlink()
    Path("study/fronts/J1P1L1-0_bpaco_0.csv").write_bytes(before["J1P1L1-0_bpaco_0.csv"][:-60])
    Path("study/runs/J1P1L1-0_bpaco_1.json").write_text("[")
    Path("study/fronts/.touaco-0.tmp").touch()
    study()
    assert performed == ["J1P1L1-0_jpaco_1", "J1P1L1-0_bpaco_0", "J1P1L1-0_bpaco_1"]
    assert {file.name: file.read_bytes() for file in Path("study/fronts").iterdir()} == before
    study("--algo", "fflpt", runs=3)
    assert len(performed) == 1 + 1 + 3


@pytest.mark.parametrize(
    "change", ["--ants 5", "--effort 2", "--points 2", "--time-limit 60", "--horizon 300"]
)
def test_other_parameters_are_other_runs_and_the_old_fronts_are_kept(study, performed, change):
    before = set(fronts().values())
    assert "superseded" in study(*change.split()).err
    assert len(performed) == len(fronts()) == 4
    assert {file.read_bytes() for file in Path("study/superseded").iterdir()} == before


def test_another_version_is_another_run(study, performed):
    record = Path("study/runs/J1P1L1-0_jpaco_0.json")
    record.write_text(record.read_text().replace('"version": "', '"version": "0.'))
    study()
    assert performed == ["J1P1L1-0_jpaco_0"]


def test_the_colonies_parameters_do_not_rerun_another_algorithm(study, performed):
    study("--algo", "fflpt")
    study("--algo", "fflpt", "--ants", 4)
    assert [name for name in performed if "fflpt" in name] == []


def test_a_change_in_a_linked_file_is_seen_and_a_comment_is_not(bench, performed):
    files = {
        "shop.yaml": "capacity: 2\ntariff: tariff.yaml\njobs: lots.csv\n",
        "tariff.yaml": "prices: [1, 2, 3, 4]\n",
        "lots.csv": "id,duration\na,1\n",
    }
    edits = [("shop.yaml", "", 1), ("shop.yaml", "# note\n", 0), ("lots.csv", "b,2\n", 1)]
    for name, text in files.items():
        Path(name).write_text(text)
    for name, more, runs in [*edits, ("tariff.yaml", "step: 2h\n", 1)]:
        Path(name).write_text(files[name] + more)
        assert (bench("shop.yaml", "--algo", "fflpt", runs=1).status, len(performed)) == (0, runs)


def test_runs_of_an_earlier_call_stay_out_of_the_summary(study):
    result = study("--ants", 4, runs=1)
    assert result.column("runs") == ["1", "1"]
    assert "2 of the fronts are runs of other calls" in result.err


def test_a_failed_run_is_reported_and_the_rest_go_on(bench, performed):
    (good,) = write_instances("J1P1L1")
    Path("late.yaml").write_text("capacity: 1\ntariff: {prices: [1]}\njobs: [{duration: 2}]\n")
    for expected_runs in (4, 2):
        result = bench("late.yaml", good, "--algo", "fflpt")
        assert (result.status, len(performed), len(fronts())) == (1, expected_runs, 2)
    assert "late_fflpt_1 failed: impossible" in result.err
    counts = {row["class"]: (row["runs"], row["failed"]) for row in result.rows}
    assert counts == {"J1P1L1": ("2", "0"), "late": ("0", "2")}


def test_polish_is_an_algorithm_of_its_own(bench):
    words = ("--algo", "bpaco", "--algo", "bpaco+polish", "--effort", 0.02)
    result = bench(*write_instances("J1P1L1"), *words, runs=1)
    assert result.column("algo") == ["bpaco", "bpaco+polish"]


def test_a_folder_stands_for_its_instances(bench):
    touaco("gen", "--suite", "suite", "--count", 1)
    assert len(bench("suite", "--algo", "fflpt", runs=1).rows) == 12


def test_other_tools_fronts_take_part(study):
    ours = fronts()["J1P1L1-0_bpaco_0.csv"].decode()
    pairs = [(row["makespan"], row["cost"]) for row in csv.DictReader(ours.splitlines())]
    for name, text in {
        "copy.csv": ours,
        "labelled.csv": ours.replace("bpaco", "nsga2"),
        "J1P1L1-0_tabu_0.txt": "".join(f"{makespan} {cost}\n" for makespan, cost in pairs),
        "tabu-J1P1L1-0-seed1.csv": "makespan,cost\n300,130\n",
    }.items():
        Path("study/fronts", name).write_text(text)
    rows = {row["algo"]: row for row in study("--baseline", "bpaco").rows}
    runs = {algo: row["runs"] for algo, row in rows.items()}
    assert runs == {"jpaco": "2", "bpaco": "2", "tabu": "2", "nsga2": "1", "bpaco (other)": "1"}
    assert (rows["nsga2"]["gap"], rows["nsga2"]["time"]) == ("0", "")
    assert float(rows["tabu"]["gap"]) < 0


@pytest.mark.parametrize(
    ("change", "why"),
    [
        (lambda text: text.replace("J1P1L1-0", "elsewhere"), "'elsewhere' is not in this study"),
        (lambda text: text.replace(",\n", "1,\n"), "another instance or horizon"),
        (lambda text: "Read me.\n", "not a front"),
        (lambda text: "0 5\n", "zero or less"),
        (lambda text: "300 5\n", "(300, 5) cannot be true"),
    ],
)
def test_a_front_that_does_not_belong_is_left_out_with_a_notice(study, change, why):
    Path("study/fronts/x.csv").write_text(change(fronts()["J1P1L1-0_bpaco_0.csv"].decode()))
    result = study()
    assert (result.status, result.column("runs")) == (0, ["2", "2"])
    assert why in result.err


def test_a_bare_front_is_never_given_to_an_instance_by_guess(bench):
    Path("study/fronts").mkdir(parents=True)
    Path("study/fronts/J1P1L1-10_tabu.csv").write_text("300,130\n")
    result = bench(*write_instances("J1P1L1", count=2), "--algo", "fflpt")
    assert (result.column("algo"), "does not say which" in result.err) == (["fflpt"], True)


@pytest.mark.parametrize(
    ("words", "why"),
    [
        ("--algo jpacko", "jpacko"),
        ("--algo hybrid+polish", "hybrid+polish"),
        ("--baseline tabu", "--baseline tabu"),
        ("--workers 2 --cluster here", "--workers"),
        ("--out J1P1L1-0.yaml", "cannot use the folder"),
        ("missing.yaml", "missing.yaml"),
    ],
)
def test_bad_input_is_refused_before_any_run(study, performed, words, why):
    study("--ants", 2, *words.split()).assert_refused(why)
    assert (performed, len(fronts()), Path("study/summary.csv").exists()) == ([], 4, True)


def test_the_table_fits_a_terminal(study):
    lines = study("--format", "table").out.splitlines()
    assert "±" in lines[-1]
    assert max(map(len, lines)) <= 80


def test_without_matplotlib_only_the_figure_is_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    result = touaco("bench", *write_instances("J1P1L1"), "--algo", "fflpt", "--runs", 1)
    assert (result.status, len(result.rows), "touaco[plot]" in result.err) == (0, 1, True)
