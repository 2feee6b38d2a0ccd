import numpy as np
import pytest

from touaco._bounds import dual


@pytest.fixture(autouse=True)
def _candidates_need_no_plans(monkeypatch):
    """A plan's peaks only suggest where to branch."""

    def rises(problem, _):
        return np.zeros_like(problem.site.limit_only())

    monkeypatch.setattr(dual, "_rises", rises)
