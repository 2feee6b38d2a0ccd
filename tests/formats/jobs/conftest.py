from functools import partial

import pytest

from support.job_tables import read_table


@pytest.fixture
def read(tmp_path):
    return partial(read_table, tmp_path)
