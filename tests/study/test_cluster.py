"""Against a stand-in for Dask's client. tests/cli/test_bench_workers.py has real clusters."""

from itertools import count
from unittest.mock import Mock

import pytest

from touaco import InputError, Notice, bounds, generate
from touaco._solvers.settings import Settings
from touaco._study import cluster
from touaco._study.design import Trial, cases_of

SMALL = generate(jobs=3)
TRIAL = Trial(*cases_of([(SMALL, bounds(SMALL))]), Settings(algo="fflpt"))


@pytest.fixture
def client(monkeypatch):
    """A fit scheduler with one fit worker."""
    client = Mock()
    client.nthreads.return_value = {"one": 1}
    client.run_on_scheduler.side_effect = lambda probe: probe()
    client.run.side_effect = lambda probe, workers, **_: dict.fromkeys(workers, probe())
    client.submit.return_value.exception.return_value = None
    stand_in = type("Client", (), {"__new__": lambda *_, **__: client})
    monkeypatch.setattr("distributed.Client", stand_in)
    monkeypatch.setattr(cluster, "_POLL_SECONDS", 0)
    return client


def reports():
    return [report for _, report in cluster.on_cluster([TRIAL], "unused")]


@pytest.mark.parametrize("found", ["touaco 0.1 with Dask 1", ModuleNotFoundError("no touaco")])
def test_a_scheduler_with_other_software(client, found):
    client.run_on_scheduler.side_effect = [found]
    with pytest.raises(InputError, match=f"needs touaco .*{found}"):
        reports()
    client.close.assert_called_once()


def test_a_worker_of_another_version_is_named_and_left_out(client):
    client.nthreads.return_value = {"old": 8, "one": 1}
    client.run.side_effect = [{"old": "touaco 0.1", "one": cluster._software()}]
    with pytest.warns(Notice, match="the worker old is left out: it has touaco 0.1"):
        reports()
    assert [call.kwargs["workers"] for call in client.submit.call_args_list] == [["one"]]


def test_a_run_that_keeps_killing_its_worker_fails(client):
    client.nthreads.side_effect = ({f"worker {number}": 1} for number in count())
    client.submit.side_effect = lambda *_, **__: Mock(done=lambda: False)
    assert reports() == ["its worker was lost 3 times"]


def test_a_worker_out_of_reach_is_asked_again(client):
    client.run.side_effect = [{"one": OSError()}, {"one": cluster._software()}]
    client.submit.return_value.result.return_value = "front"
    assert reports() == ["front"]


def test_a_result_that_is_slow_to_come_is_asked_for_again(client):
    client.submit.side_effect = [future := Mock(exception=lambda _: None)]
    future.result.side_effect = [TimeoutError(), "front"]
    assert reports() == ["front"]
