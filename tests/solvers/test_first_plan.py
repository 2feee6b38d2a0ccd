from unittest.mock import patch

import pytest

from touaco import Instance, Job, Machine, NoScheduleError, Series
from touaco._runtime.control import controlled
from touaco._search.driver import Search
from touaco._search.params import Params
from touaco._solvers.first_plan import find_first_plan
from touaco._solvers.prepare import prepare


def last_resort(due):
    jobs = [Job("long", 3, due=due), Job("middle", 1, release=2, due=3)]
    problem = prepare(Instance(jobs, [Machine(1)], Series([1] * 9)))
    with controlled() as control, patch.object(Search, "start_from", return_value=[0]):
        find_first_plan(problem, search := Search(problem, Params(), 0, control), [], 0, control)
    return search.known.plan_by(problem.slots)


def test_where_the_search_fails_highs_finds_a_plan():
    assert last_resort(due=6).start.tolist() == [3, 2]


def test_or_it_proves_that_there_is_none():
    with pytest.raises(NoScheduleError, match="impossible"):
        last_resort(due=5)
