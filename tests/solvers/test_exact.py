"""`exact` as a whole: its start from `hybrid`, its stop, and its child processes."""

import threading

import pytest

from touaco import InputError, Instance, Job, Machine, Notice, Series, check, generate, solve
from touaco._bounds.infeasibility import GaveUpError
from touaco._milp import workers
from touaco._milp.model import LeastTime, Question
from touaco._runtime import child
from touaco._runtime.stop import Stop
from touaco._search.params import Params
from touaco._solvers import exact, paper
from touaco._solvers.prepare import prepare

from support.brute_force import assert_solves, assert_valid
from support.random_instances import tiny_instance


@pytest.fixture
def children(monkeypatch):
    """Every child process that is started."""
    started, start = [], child._Child
    monkeypatch.setattr(child, "_Child", lambda name: started.append(start(name)) or started[-1])
    return started


def replace_hybrid(monkeypatch, stand_in):
    if isinstance(stand_in, Exception):

        def refuse(*_):
            raise stand_in

        monkeypatch.setattr(exact, "hybrid", refuse)
    else:
        monkeypatch.setattr(exact, "hybrid", stand_in)


def test_a_paper_class_is_proven_whole(recwarn):
    instance = generate("J1P1L1", seed=1)
    for point in solve(instance, "exact").points:
        verdict = check(instance, point.schedule())
        assert point.proven
        assert (verdict.cost, verdict.violations) == (point.cost, ())
    assert not recwarn.list


def test_a_poor_start_gives_the_same_true_front_on_any_number_of_threads(monkeypatch, children):
    replace_hybrid(monkeypatch, paper.fflpt)
    instance = tiny_instance(3, rules=())
    alone = assert_solves(instance, lambda each: solve(each, "exact", threads=1))
    together = solve(instance, "exact", threads=3)
    assert alone == together
    assert [each.schedule() for each in alone.points] == [
        each.schedule() for each in together.points
    ]
    assert len(children) > 2
    assert all(each.returncode is not None for each in children)


def test_highs_is_asked_for_the_least_time_only_once(monkeypatch):
    asked, ask = [], workers.Workers.ask

    def record(self, problem, question):
        asked.append(type(question))
        if isinstance(question, Question):
            stop.set()
        return ask(self, problem, question)

    monkeypatch.setattr(workers.Workers, "ask", record)
    monkeypatch.setattr("touaco._solvers.hybrid.PARAMS", Params(work=1e4))
    solve(generate("J3P2L1", seed=7), "exact", stop=(stop := threading.Event()))
    assert asked[:2] == [LeastTime, Question]


def test_what_is_proven_already_starts_no_process(children):
    assert all(point.proven for point in solve(tiny_instance(3, rules=()), "exact").points)
    assert not children


@pytest.mark.parametrize("due", [5, 6])
def test_the_model_decides_where_hybrid_found_nothing(monkeypatch, due):
    replace_hybrid(monkeypatch, GaveUpError("no luck", proven=False))
    jobs = [Job("long", 3, due=due), Job("middle", 1, release=2, due=3)]
    assert_solves(Instance(jobs, [Machine(1)], Series([1] * 9)), lambda each: solve(each, "exact"))


def test_a_model_that_is_too_large_is_refused_before_any_search(monkeypatch):
    replace_hybrid(monkeypatch, AssertionError("hybrid ran"))
    with pytest.raises(InputError, match=r"too large for exact.*use the algorithm hybrid"):
        solve(generate("J3P2L2", jobs=5000), "exact")


def test_a_stop_gives_the_best_so_far_with_true_bounds_and_says_so(monkeypatch):
    replace_hybrid(monkeypatch, paper.fflpt)
    instance, stop = tiny_instance(3, rules=()), threading.Event()
    with pytest.warns(Notice, match="not proven whole"):
        front = solve(instance, "exact", threads=1, stop=stop, progress=lambda _: stop.set())
    assert_valid(instance, front)


def test_a_stop_kills_a_search_that_would_take_hours(children, recwarn):
    problem, stop = prepare(generate("J3P2L2", jobs=500)), Stop()
    with workers.Workers(stop) as pool:
        pool.ask(prepare(tiny_instance(0)), Question(0))
        threading.Timer(0.3, stop.set).start()
        assert pool.ask(problem, Question(problem.slots)).plan is None
    assert children[0].returncode
    assert not recwarn.list


def test_a_child_ends_with_its_parent():
    with child._Child("builtins:len") as process:
        process.stdin.close()
        assert process.wait(timeout=60) == 0


def test_a_child_that_dies_proves_nothing_and_is_replaced(children):
    problem = prepare(tiny_instance(3, rules=()))
    with workers.Workers(Stop()) as pool:
        assert pool.ask(problem, Question(0)).impossible
        children[0].kill()
        with pytest.warns(Notice, match="HiGHS ended early"):
            assert not pool.ask(problem, Question(0)).impossible
        assert pool.ask(problem, Question(0)).impossible
