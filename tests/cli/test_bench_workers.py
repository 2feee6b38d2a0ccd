"""Studies whose processes are killed. Every process and address here is the test's own."""

import json
import logging
import os
import signal
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest
from distributed import Client

from support.commands import COMMAND, on_terminal, touaco
from support.studies import fronts, wait_until, write_instances

RUNS = 12
STUDY = ["bench", "J2P1L1-0.yaml", "--algo", "jpaco", "--runs", str(RUNS)]
ENDLESS = ["--iterations", "1000000000"]
TELLTALE = """
from pathlib import Path
from touaco._study import perform
def solve(*words, real=perform.solve, **options):
    Path("began").touch()
    try:
        return real(*words, **options)
    finally:
        Path("ended").touch()
perform.solve = solve
"""


@pytest.fixture(autouse=True)
def _instance(_in_scratch_folder):
    write_instances("J2P1L1")


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("alone"))
        solve = ("solve", *write_instances("J2P1L1"), "--algo", "jpaco", "--seed")
        return {f"J2P1L1-0_jpaco_{n}.csv": touaco(*solve, n).out.encode() for n in range(RUNS)}


@pytest.fixture
def start():
    """Starts a process that will not outlive the test."""
    with ExitStack() as running:

        def launch(*words, **options):
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            process = running.enter_context(subprocess.Popen(words, text=True, **quiet | options))
            running.callback(process.kill)
            return process

        yield launch


def workers_of(process, count):
    def launched():
        children = psutil.Process(process.pid).children()
        return [child for child in children if "touaco._study.perform:perform" in child.cmdline()]

    wait_until(lambda: len(launched()) == count)
    return launched()


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_kill_loses_only_the_runs_under_way(start, expected):
    study = start(*COMMAND, *STUDY, "--workers", "1")
    wait_until(fronts)
    study.kill()
    study.wait()
    kept = len(fronts())
    assert 0 < kept < RUNS
    assert f"{kept} finished, {RUNS - kept} to do" in touaco(*STUDY).err
    assert fronts() == expected


@pytest.mark.parametrize(
    ("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)]
)
def test_no_worker_outlives_the_study(start, number, status):
    study = start(*COMMAND, *STUDY, *ENDLESS, "--workers", "2", stderr=subprocess.PIPE)
    workers = workers_of(study, 2)
    wait_until(lambda: all(worker.cpu_times().user > 0.4 for worker in workers))
    study.send_signal(number)
    assert study.wait(60) == status
    wait_until(lambda: all(map(is_gone, workers)))
    assert "Traceback" not in study.stderr.read()


def test_a_run_whose_worker_dies_is_tried_again(start, expected):
    study = start(*COMMAND, *STUDY, "--workers", "2")
    wait_until(fronts)
    workers_of(study, 2)[0].kill()
    assert (study.wait(120), fronts()) == (0, expected)


def test_a_run_that_keeps_killing_its_worker_fails_alone(start):
    words = [*STUDY[:4], "--algo", "fflpt", "--runs", "1", "--workers", "1", *ENDLESS]
    study = start(*COMMAND, *words, stderr=subprocess.PIPE)
    for _ in range(2):
        (worker,) = workers_of(study, 1)
        worker.kill()
        worker.wait(60)
    assert "jpaco_0 failed: its process ended with status -9" in study.communicate(timeout=120)[1]
    assert (study.returncode, list(fronts())) == (1, ["J2P1L1-0_fflpt_0.csv"])


def test_a_terminal_shows_progress():
    assert "100%" in on_terminal(*STUDY[:4], "--runs", "1")


@pytest.fixture
def cluster(start):
    """A scheduler, its address, and a function that starts a worker in a folder of its own."""
    dask = [sys.executable, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    scheduler = start(*dask, "scheduler", *local, "--port", "0", "--scheduler-file", "dask.json")
    wait_until(lambda: Path("dask.json").exists() and Path("dask.json").read_text().endswith("\n}"))
    address = json.loads(Path("dask.json").read_text())["address"]

    def worker(name, setup=""):
        Path(name).mkdir()
        Path(name, "sitecustomize.py").write_text(setup)
        own = {"cwd": name, "env": os.environ | {"PYTHONPATH": str(Path(name).absolute())}}
        alone = ["--no-nanny", "--nthreads", "1", "--local-directory", "."]
        process = start(*dask, "worker", address, *local, *alone, stderr=subprocess.PIPE, **own)
        assert any("Registered to" in line for line in process.stderr)
        return process

    return scheduler, address, worker


def line_with(words, process):
    """Reads its standard error up to that line, and fails if none comes."""
    watchdog = threading.Timer(120, process.kill)
    watchdog.start()
    try:
        return next(line for line in process.stderr if words in line)
    finally:
        watchdog.cancel()


def test_a_cluster_gives_the_same_files_though_workers_are_unfit_or_lost(start, cluster, expected):
    _, address, worker = cluster
    worker("bare", "import sys; sys.modules['touaco'] = None")
    refusal = touaco(*STUDY, "--cluster", address)
    refusal.assert_refused("no worker of the cluster has touaco", "or none")
    doomed = worker("doomed")
    study = start(*COMMAND, *STUDY, "--cluster", address, stderr=subprocess.PIPE)
    wait_until(fronts)
    doomed.kill()
    assert "waiting" in line_with("lost its last fit worker", study)
    worker("late")
    assert (study.wait(120), fronts()) == (0, expected)


def test_the_runs_on_a_cluster_end_with_the_study(start, cluster):
    _, address, worker = cluster
    worker("one", TELLTALE)
    study = start(*COMMAND, *STUDY, *ENDLESS, "--cluster", address)
    wait_until(Path("one/began").exists)
    study.send_signal(signal.SIGINT)
    assert study.wait(60) == 130
    wait_until(Path("one/ended").exists)


def test_a_scheduler_that_does_not_understand_the_greeting(start, cluster):
    _, address, _ = cluster
    with Client(address, set_as_default=False) as client:
        client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.handlers.update(identity=len))
    study = start(*COMMAND, *STUDY, "--cluster", address, stderr=subprocess.PIPE)
    errors = study.communicate(timeout=120)[1]
    assert (study.returncode, "needs touaco" in errors) == (2, True), errors
    assert "Traceback" not in errors


def test_a_lost_scheduler_is_an_error(start, cluster):
    scheduler, address, _ = cluster
    study = start(*COMMAND, *STUDY, "--cluster", address, stderr=subprocess.PIPE)
    assert any("no workers yet" in line for line in study.stderr)
    scheduler.kill()
    status, errors = study.wait(90), study.stderr.read()
    assert (status, "lost the scheduler" in errors) == (2, True), errors
    assert "Traceback" not in errors


def test_an_address_where_no_scheduler_listens(monkeypatch):
    monkeypatch.setattr("touaco._study.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{reserved.getsockname()[1]}"
        touaco(*STUDY, "--cluster", address).assert_refused("no Dask scheduler", address)
    # Otherwise a scheduler that dies at the wrong moment prints a traceback.
    assert not logging.getLogger("distributed.client").isEnabledFor(logging.ERROR)


def test_a_cluster_needs_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    touaco(*STUDY, "--cluster", "unused").assert_refused("touaco[cluster]")
