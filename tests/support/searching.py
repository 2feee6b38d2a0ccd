"""`hybrid` with nothing but its search, so that brute force can judge that."""

from contextlib import contextmanager
from unittest.mock import patch

from touaco import solve
from touaco._milp.model import Answer
from touaco._milp.workers import Workers
from touaco._solvers import hybrid


@contextmanager
def search_alone():
    with (
        patch.object(hybrid, "is_tiny", return_value=False),
        patch.object(hybrid, "is_small_site", return_value=False),
        patch.object(Workers, "ask", return_value=Answer()),
    ):
        yield


def search(instance, **settings):
    with search_alone():
        return solve(instance, **{"effort": 0.01, "threads": 1} | settings)
