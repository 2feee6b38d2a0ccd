"""Child processes on awkward hosts, through both of their users."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import touaco
from touaco import Notice, bounds, generate
from touaco._milp.model import Question
from touaco._milp.workers import Workers
from touaco._runtime.child import Children
from touaco._runtime.stop import Stop
from touaco._solvers.prepare import prepare
from touaco._solvers.settings import Settings
from touaco._study.design import Trial, cases_of
from touaco._study.perform import Success, in_processes

SMALL = generate(jobs=3)


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def plant(tmp_path, monkeypatch):
    """Writes a module into a folder at the front of `sys.path` and PYTHONPATH."""

    def write(name, text):
        file = tmp_path / "front" / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
        monkeypatch.setattr(sys, "path", [str(tmp_path / "front"), *sys.path])
        monkeypatch.setenv("PYTHONPATH", str(tmp_path / "front"))

    return write


def ask_highs(deadline=0):
    with Workers(Stop()) as workers:
        return workers.ask(prepare(SMALL), Question(deadline))


def run_trial():
    trial = Trial(*cases_of([(SMALL, bounds(SMALL))]), Settings(algo="fflpt"))
    ((_, report),) = in_processes([trial], 1)
    return report


def assert_both_work():
    assert ask_highs().impossible
    assert isinstance(run_trial(), Success)


def test_the_current_folder_shadows_nothing(monkeypatch):
    for name in ("touaco", "numpy", "highspy", "queue"):
        Path(name).mkdir()
        Path(name, "__init__.py").write_text("raise SystemExit('an impostor')")
    monkeypatch.setattr(sys, "path", ["", ".", *sys.path])
    monkeypatch.setenv("PYTHONPATH", ".")
    assert_both_work()


def test_nor_does_a_folder_that_came_into_the_path_later(plant):
    for name in ("touaco", "numpy"):
        plant(f"{name}/__init__.py", "raise SystemExit('an impostor')")
    assert_both_work()


def test_the_child_has_the_parents_touaco_though_the_path_no_longer_leads_there(plant, monkeypatch):
    copy = shutil.copytree(touaco.__path__[0], Path("else:where", "touaco").absolute())
    monkeypatch.setattr(touaco, "__path__", [str(copy)])
    plant("where.py", "import numpy, touaco._runtime.child as child\n"
          "def files(): return child.__file__, numpy.__file__")  # fmt: skip
    with Children("where:files", Stop(), 1) as children:
        assert children.call() == (str(copy / "_runtime" / "child.py"), np.__file__)


def test_a_path_may_hold_anything(monkeypatch):
    monkeypatch.setattr(sys, "path", [Path.cwd(), b"/", None, *sys.path])
    assert ask_highs().impossible


def test_start_up_may_print_more_than_a_pipe_holds(plant):
    noise = "print('hello\\n' * 10**5, end='no newline', file=sys.{}, flush=True)\n"
    plant("sitecustomize.py", "import sys\n" + noise.format("stdout") + noise.format("stderr"))
    assert_both_work()


def test_an_error_at_the_start_is_reported(plant):
    plant("sitecustomize.py", "import sys; sys.modules['touaco._model'] = None")
    with pytest.warns(Notice, match="failed: ModuleNotFoundError.*touaco._model") as told:
        assert not ask_highs().impossible
    assert "memory" not in str(told[0].message)
    assert "ModuleNotFoundError" in run_trial()


def test_also_one_before_the_child_can_answer(plant):
    plant("sitecustomize.py", "import sys; sys.modules['touaco._runtime'] = None")
    assert "failed: ModuleNotFoundError" in run_trial()


def test_so_is_an_error_in_the_work():
    with pytest.warns(Notice, match="failed: TypeError"):
        ask_highs("no number")


def test_and_a_request_that_the_child_cannot_read():
    with Workers(Stop()) as workers, pytest.raises(OSError, match="failed: ModuleNotFoundError"):
        workers.call(run_trial)


def test_and_a_python_that_cannot_be_started(monkeypatch):
    monkeypatch.setattr(sys, "executable", str(Path("absent").absolute()))
    with pytest.warns(Notice, match="absent"):
        assert not ask_highs().impossible
