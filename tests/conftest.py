import warnings
from contextlib import nullcontext

import pytest

from touaco._milp.workers import Workers
from touaco._runtime.stop import Stop
from touaco._solvers import exact, proving


@pytest.fixture(autouse=True)
def _faults_fail():
    """`solve` leaves out a wrong plan or bound with a notice. That must not hide it from a test."""
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*a fault in touaco")
        yield


@pytest.fixture(scope="module")
def workers():
    with Workers(Stop()) as shared:
        yield shared


@pytest.fixture
def the_model_from_cold(workers, monkeypatch):
    """`exact` gets no plan or bound from `hybrid`, and starts no processes of its own."""
    monkeypatch.setattr(exact, "hybrid", lambda problem, *_: proving.nothing_known(problem))
    monkeypatch.setattr(exact, "Workers", lambda *_: nullcontext(workers))
