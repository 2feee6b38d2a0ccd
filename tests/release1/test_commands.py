"""A script written against the commands of release 1.0, which every later release must run.

Never edit this file to fit a change: if it fails, the change has broken a promise. It leaves room
for more commands, flags, trailing columns and notices, and for other wording.
"""

import csv
import io
import json
import os
import shlex
import signal
import subprocess
import sys
import time
from collections import namedtuple
from pathlib import Path

import pytest

from touaco import Colony, __version__, generate, solve
from touaco.cli import main
from touaco.formats import read_fronts, read_instance, write_front, write_schedules

BOUNDS = "ideal_makespan,ideal_cost,ref_makespan,ref_cost"
FRONT = f"makespan,cost,cost_bound,point,instance,algo,seed,{BOUNDS},finish_time"
SCHEDULES = "point,makespan,cost,machine,batch,job,start,end,start_time,end_time,fill,batch_cost"
SUMMARY = (
    "class,algo,instances,runs,failed,q,q_sd,hv_ratio,hv_ratio_sd,time,time_sd,"
    "gap,gap_sd,excess,excess_sd,makespan_excess,makespan_excess_sd,p_value"
)
# A call of each command that writes rows, and the columns with which they begin.
COLUMNS = {
    "solve shop.yaml": FRONT,
    "pick all.csv": SCHEDULES,
    "check shop.yaml all.csv": "point,makespan,cost,violations,finish_time",
    "prices shop.yaml": "start,price,start_time",
    "bounds shop.yaml": BOUNDS,
    "hv front.csv": "file,instance,algo,seed,points,hv,hv_ratio,q,gap",
}

# The jobs cannot share a batch, so the oven draws 10 kW in three of the five hours.
SHOP = """\
capacity: 10
power: 10
tariff: {prices: [3, 2, 2, 1, 1]}
jobs: [{id: a, duration: 2, size: 6}, {id: b, duration: 1, size: 6}]
"""
POINTS = [(3, 70), (4, 50), (5, 40)]

# The same shop as a job table and a market export, but with four hours, in halves.
JOBS = "id,duration,size\na,2h,6\nb,1h,6\n"
EXPORT = """\
time,North,South
2024-03-25T04:00Z,9000,8000
2024-03-25T05:00Z,9000,3000
2024-03-25T06:00Z,9000,2000
2024-03-25T07:00Z,9000,2000
2024-03-25T08:00Z,9000,1000
2024-03-25T09:00Z,9000,1000
"""
SETTINGS = (
    "--capacity 10 --power 10 --tariff export.csv --price-column South --price-unit EUR/MWh"
    " --start '2024-03-25 06:00' --timezone Europe/Berlin --horizon 4 --slot 30min"
)
TABLE_POINTS = [(3, 70), (3.5, 60), (4, 50)]

COLONY_FLAGS = "--ants 4 --iterations 20 --alpha 3 --beta 1 --q0 0.5 --rho 0.4 --effort 0.5"
COLONY = Colony(ants=4, iterations=10, alpha=3, beta=1, q0=0.5, rho=0.4)

Result = namedtuple("Result", "out err")


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("shop.yaml").write_text(SHOP)
    Path("jobs.csv").write_text(JOBS)
    Path("export.csv").write_text(EXPORT)


@pytest.fixture
def touaco(capfd, monkeypatch):
    """Runs a command line, and requires its exit status."""

    def run(line, status=0, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        with pytest.raises(SystemExit) as leaving:
            main(shlex.split(line))
        result = Result(*capfd.readouterr())
        assert (leaving.value.code or 0) == status, result.err
        return result

    return run


@pytest.fixture(scope="module")
def front(tmp_path_factory):
    shop = tmp_path_factory.mktemp("solved") / "shop.yaml"
    shop.write_text(SHOP)
    return solve(read_instance(shop))


@pytest.fixture
def solved(front):
    write_front(front, "front.csv")
    write_schedules(front, "all.csv")


def read(name):
    return Path(name).read_text(encoding="utf-8")


def cells(text, names):
    """These columns of a CSV text, a tuple a row, with numbers as numbers."""
    rows = csv.DictReader(io.StringIO(text))
    return [tuple(value(row[name]) for name in names.split(",")) for row in rows]


def value(cell):
    try:
        return float(cell)
    except ValueError:
        return cell


def pairs(front):
    return [(point.makespan, point.cost) for point in front.points]


# What all commands share


def test_version(touaco):
    assert __version__ in touaco("--version").out


@pytest.mark.parametrize(
    "command", ["", "gen", "solve", "pick", "check", "prices", "bounds", "hv", "plot", "bench"]
)
def test_help(touaco, command):
    shown = touaco(f"{command} --help").out
    assert f"touaco {command}" in shown
    assert touaco(f"{command} -h").out == shown


def test_completion(tmp_path):
    script = """
import contextlib, touaco.cli
for flag in "--show-completion", "--install-completion":
    with contextlib.suppress(SystemExit):
        touaco.cli.main([flag])
"""
    # Under bash, which the program must find as its parent, and in a home of its own.
    words = ["bash", "-c", '"$0" -P -c "$1"; exit $?', sys.executable, script]
    shown = subprocess.check_output(words, env=os.environ | {"HOME": str(tmp_path)}, text=True)
    assert "_TOUACO_COMPLETE" in shown
    assert "touaco" in read(".bashrc")


@pytest.mark.parametrize(("call", "columns"), COLUMNS.items(), ids=COLUMNS)
def test_columns_outputs_and_formats(touaco, solved, call, columns):
    plain, names = touaco(call).out, columns.split(",")
    assert plain.splitlines()[0].split(",")[: len(names)] == names
    assert touaco(f"{call} --format csv -o -").out == plain

    assert touaco(f"{call} --output out.csv").out == ""
    assert read("out.csv") == plain

    touaco(f"{call} -o out.json")
    assert touaco(f"{call} --format json").out == read("out.json")
    rows = json.loads(read("out.json"))
    as_csv = [tuple("" if row[name] is None else row[name] for name in names) for row in rows]
    assert as_csv == cells(plain, columns)

    assert touaco(f"{call} --format table").out not in ("", plain, read("out.json"))


@pytest.mark.parametrize("call", COLUMNS)
def test_standard_input(touaco, solved, call):
    Path("shop.yaml").write_text(f"name: shop\n{SHOP}")
    *words, file = call.split()
    piped = touaco(" ".join([*words, "-"]), stdin=read(file)).out
    columns = COLUMNS[call].removeprefix("file,")
    assert cells(piped, columns) == cells(touaco(call).out, columns)


@pytest.mark.parametrize(
    "call",
    [
        # A start without a zone gives a notice, and so do namesakes with other bounds.
        "solve shop.yaml --start 2024-03-25",
        "check shop.yaml all.csv --start 2024-03-25",
        "prices shop.yaml --start 2024-03-25",
        "bounds shop.yaml --start 2024-03-25",
        "hv front.csv other.csv",
        "pick all.csv",
    ],
)
def test_quiet(touaco, solved, call):
    Path("other.csv").write_text(read("front.csv").replace(",90,", ",80,"))
    loud = touaco(call)
    assert loud.err
    assert touaco(f"{call} -q") == touaco(f"{call} --quiet") == (loud.out, "")


@pytest.mark.parametrize(
    ("call", "status"),
    [
        ("solve shop.yaml --horizon 2", 1),
        ("pick all.csv --deadline 2", 1),
        ("pick all.csv --budget 39", 1),
        ("pick all.csv --deadline 3 --budget 50", 1),
        ("solve missing.yaml", 2),
        ("solve shop.yaml --algo no-such-algorithm", 2),
        ("solve shop.yaml --no-such-flag", 2),
        ("solve shop.yaml --ants 5", 2),
        ("bounds shop.yaml -o shop.yaml", 2),
    ],
)
def test_refusals(touaco, solved, call, status):
    result = touaco(call, status)
    assert result.out == ""
    assert result.err


@pytest.mark.parametrize(("sent", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_interruption(sent, status):
    words = [
        sys.executable,
        "-P",
        "-m",
        "touaco",
        "solve",
        "-",
        "--algo",
        "jpaco",
        "--effort",
        "5000",
    ]
    with subprocess.Popen(words, stdin=subprocess.PIPE) as process:
        # More than a pipe holds, so this returns only when the command has begun to read.
        process.stdin.write(f"{SHOP}#{' ' * 2**21}\n".encode())
        process.send_signal(sent)
    assert process.returncode == status


# gen


def test_gen(touaco):
    Path("plain.yaml").write_text(touaco("gen").out)
    assert read_instance("plain.yaml") == generate("J1P1L1", 0)
    touaco("gen J2P1L2 --seed 3 -o seeded.yaml -q")
    assert read_instance("seeded.yaml") == generate("J2P1L2", 3)


def test_gen_with_overrides(touaco):
    touaco("gen --jobs 5 --duration 11:14 --size 2:3 --capacity 7 --period 24 --output own.yaml")
    expected = generate(jobs=5, duration=(11, 14), size=(2, 3), capacity=7, period=24)
    assert read_instance("own.yaml") == expected


def test_gen_formats(touaco):
    jobs = [(job.id, job.duration, job.size) for job in generate().jobs]
    assert cells(touaco("gen --format csv").out, "id,duration,size") == jobs
    assert jobs[-1][0] in touaco("gen --format table").out
    Path("plain.json").write_text(touaco("gen --format json").out)
    assert len(json.loads(read("plain.json"))["jobs"]) == 20
    assert read_instance("plain.json") == generate()


def test_gen_a_suite(touaco):
    assert touaco("gen --suite all --count 1 --quiet").err == ""
    names = {f"J{j}P{p}L{period}-0.yaml" for j in "123" for p in "12" for period in "12"}
    assert {file.name for file in Path("all").glob("*.yaml")} == names

    touaco("gen J1P2L1 --suite one --count 2 --seed 4")
    instances = [read_instance(file) for file in sorted(Path("one").glob("*.yaml"))]
    assert instances == [generate("J1P2L1", 4), generate("J1P2L1", 5)]


# solve


def test_solve(touaco):
    assert cells(touaco("solve shop.yaml").out, FRONT) == [
        (3, 70, 70, 1, "shop", "hybrid", 0, 3, 30, 5, 90, ""),
        (4, 50, 50, 2, "shop", "hybrid", 0, 3, 30, 5, 90, ""),
        (5, 40, 40, 3, "shop", "hybrid", 0, 3, 30, 5, 90, ""),
    ]


@pytest.mark.parametrize("algo", ["hybrid", "exact", "jpaco", "bpaco", "fflpt"])
def test_solve_by_each_algorithm(touaco, algo):
    out = touaco(f"solve shop.yaml --algo {algo} --seed 7 --threads 1 --points 2").out
    ends = [(3, 70)] if algo == "fflpt" else [(3, 70), (5, 40)]
    assert cells(out, "algo,seed,makespan,cost") == [(algo, 7, *end) for end in ends]


def test_solve_writes_schedules(touaco):
    out = touaco("solve shop.yaml --algo fflpt --schedules all.csv").out
    assert cells(out, "makespan,cost") == [(3, 70)]
    assert read("all.csv").startswith(SCHEDULES)
    assert cells(read("all.csv"), SCHEDULES) == [
        (1, 3, 70, "m1", 1, "a", 0, 2, "", "", 0.6, 50),
        (1, 3, 70, "m1", 2, "b", 2, 3, "", "", 0.6, 20),
    ]
    assert touaco("solve shop.yaml --algo fflpt --schedules -").out == read("all.csv")


def test_solve_a_job_table(touaco):
    out = touaco(f"solve jobs.csv {SETTINGS}").out
    assert cells(out, "makespan,cost") == TABLE_POINTS
    assert cells(out, "finish_time")[0] == ("2024-03-25T09:00:00+01:00",)


def test_flags_override_an_instance_file(touaco):
    out = touaco("solve shop.yaml --capacity 12 --power 1 --horizon 3").out
    assert cells(out, "makespan,cost") == [(2, 5), (3, 4)]


def test_solve_with_a_colony(touaco):
    touaco("gen J2P1L1 -o paper.yaml")
    out = touaco(f"solve paper.yaml --algo jpaco --seed 2 {COLONY_FLAGS}").out
    expected = solve(generate("J2P1L1"), "jpaco", seed=2, colony=COLONY)
    assert cells(out, "makespan,cost") == pairs(expected)

    out = touaco("solve shop.yaml --algo bpaco --polish").out
    assert cells(out, "algo,makespan,cost") == [("bpaco+polish", *point) for point in POINTS]


def test_a_time_limit_cuts_minutes_of_work_short(touaco):
    instance, began = touaco("gen").out, time.monotonic()
    out = touaco("solve - --algo jpaco --effort 5000 --time-limit 0.05", stdin=instance).out
    assert time.monotonic() - began < 30
    assert cells(out, "makespan,cost")


# pick, check, prices, bounds and hv


@pytest.mark.parametrize(
    ("flags", "point"),
    [
        ("", 2),
        ("--point 3", 3),
        ("--deadline 3.5", 1),
        ("--deadline '2024-03-25 09:30'", 1),
        ("--budget 45", 3),
        ("--budget 70", 1),
        ("--deadline 5 --budget 70", 3),
    ],
)
def test_pick(touaco, flags, point):
    touaco("solve shop.yaml --start '2024-03-25 06:00' --timezone Asia/Tokyo --schedules all.csv")
    rows = cells(touaco(f"pick all.csv {flags}").out, "point,makespan,cost,job")
    assert sorted(rows) == [(point, *POINTS[point - 1], job) for job in "ab"]


def test_check(touaco, solved):
    out = touaco("check shop.yaml all.csv").out
    assert cells(out, "point,makespan,cost,violations") == [
        (1, 3, 70, 0),
        (2, 4, 50, 0),
        (3, 5, 40, 0),
    ]


def test_check_finds_a_violation(touaco):
    result = touaco("check shop.yaml - --quiet", 1, stdin="job,start\na,0\nb,0\n")
    assert cells(result.out, "makespan,cost,violations") == [(2, 50, 1)]
    assert result.err


def test_check_a_plan_for_a_job_table(touaco):
    plan = "job,start_time\na,2024-03-25 06:30\nb,2024-03-25 09:00\n"
    out = touaco(f"check jobs.csv - {SETTINGS}", stdin=plan).out
    expected = (4, 55, 0, "2024-03-25T10:00:00+01:00")
    assert cells(out, "makespan,cost,violations,finish_time") == [expected]
    touaco(f"check jobs.csv - {SETTINGS}", 1, stdin=plan.replace("09:00", "10:00"))


def test_prices(touaco):
    assert cells(touaco("prices shop.yaml").out, "start,price") == list(enumerate([3, 2, 2, 1, 1]))
    out = touaco(f"prices jobs.csv {SETTINGS}").out
    prices = [3, 3, 2, 2, 2, 2, 1, 1]
    assert cells(out, "start,price") == [(slot / 2, price) for slot, price in enumerate(prices)]
    assert cells(out, "start_time")[1] == ("2024-03-25T06:30:00+01:00",)


def test_bounds(touaco):
    # Three hours at the lowest price; and the horizon, with three hours at the highest.
    assert cells(touaco("bounds shop.yaml").out, BOUNDS) == [(3, 30, 5, 90)]
    assert cells(touaco(f"bounds jobs.csv {SETTINGS}").out, BOUNDS) == [(3, 30, 4, 90)]


def test_hv(touaco, solved):
    # Up to (5, 90), the ideal point dominates 2 x 60, the front 20 + 40, its first point 2 x 20.
    touaco("solve shop.yaml --algo fflpt -o first.csv")
    out = touaco("hv front.csv first.csv").out
    assert cells(out, "file,instance,algo,seed,points") == [
        ("front.csv", "shop", "hybrid", 0, 3),
        ("first.csv", "shop", "fflpt", 0, 1),
    ]
    assert cells(out, "hv,hv_ratio,q,gap") == [
        pytest.approx((60, 1 / 2, 1, 0), abs=1e-4),
        pytest.approx((40, 1 / 3, 1 / 3, -1 / 6), abs=1e-4),
    ]

    out = touaco("hv front.csv first.csv --ref 6,100 --ideal 2,50 --baseline fflpt").out
    assert cells(out, "hv,hv_ratio,gap") == [
        pytest.approx((140, 0.7, 0.25)),
        pytest.approx((90, 0.45, 0)),
    ]


def test_hv_of_two_bare_columns(touaco):
    out = touaco("hv - --ref 5,90", stdin="3 70\n4 50\n").out
    assert cells(out, "points,hv,hv_ratio") == [(2, 60, "")]


# plot


def test_plot_fronts(touaco, solved):
    touaco("solve shop.yaml --algo fflpt -o first.csv")
    picture = touaco("plot front.csv first.csv --format svg -q").out
    assert all(word in picture for word in ["<svg", "hybrid", "fflpt"])
    touaco("plot front.csv -o front.png")
    assert Path("front.png").read_bytes().startswith(b"\x89PNG")


def test_plot_a_schedule(touaco):
    touaco(f"solve jobs.csv {SETTINGS} --schedules all.csv")
    call = f"plot all.csv --instance jobs.csv {SETTINGS}"
    assert touaco(f"{call} --point 3 --output plan.pdf --quiet") == ("", "")
    assert Path("plan.pdf").read_bytes().startswith(b"%PDF")
    touaco(f"{call} --point 4 --output none.pdf", 2)


# bench


def test_bench_a_job_table(touaco):
    flags = "--polish --points 2 --time-limit 600 --workers 1 --output out.csv --quiet"
    assert touaco(f"bench jobs.csv {SETTINGS} {flags}") == ("", "")
    summary, algos = read("out.csv"), ["jpaco+polish", "bpaco+polish", "hybrid"]
    assert summary == read("study/summary.csv")
    assert summary.startswith(SUMMARY)
    counts = cells(summary, "class,algo,instances,runs,failed")
    assert counts == [("jobs", algo, 1, 5, 0) for algo in algos]
    # Up to (4, 90), the ideal point dominates 1 x 60, and the two ends of the front 1 x 20.
    assert cells(summary, "q,hv_ratio,gap") == [pytest.approx((1, 1 / 3, 0), abs=1e-4)] * 3

    names = {f"jobs_{algo}_{seed}.csv" for algo in algos for seed in range(5)}
    assert {file.name for file in Path("study/fronts").iterdir()} == names
    assert cells(read("study/fronts/jobs_hybrid_0.csv"), "makespan,cost") == [(3, 70), (4, 50)]
    assert Path("study/fronts.png").read_bytes().startswith(b"\x89PNG")


def test_bench_a_folder_with_a_colony(touaco):
    touaco("gen J2P1L1 --suite suite --count 1")
    result = touaco(
        f"bench suite --algo fflpt --algo jpaco --baseline jpaco {COLONY_FLAGS} --runs 2 --seed 4"
        " --workers 1 --threads 2 --out mine --format json -o out.txt -q"
    )
    assert result == ("", "")
    fflpt, jpaco = json.loads(read("out.txt"))
    assert (fflpt["algo"], jpaco["algo"], jpaco["runs"]) == ("fflpt", "jpaco", 2)
    assert fflpt["gap"] == pytest.approx(fflpt["hv_ratio"] - jpaco["hv_ratio"], abs=1e-4)
    for seed in 4, 5:
        (run,) = read_fronts(f"mine/fronts/J2P1L1-0_jpaco_{seed}.csv")
        expected = solve(generate("J2P1L1"), "jpaco", seed=seed, colony=COLONY)
        assert list(run.points) == pairs(expected)


def test_bench_refuses_a_malformed_cluster_address(touaco):
    # No such scheme exists, so nothing is looked up or connected to.
    assert "no-such-scheme" in touaco("bench shop.yaml --cluster no-such-scheme://", 2).err
    assert not list(Path().glob("study/fronts/*"))
