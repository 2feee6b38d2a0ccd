import warnings

import pytest


@pytest.fixture(autouse=True)
def _faults_fail():
    """`solve` leaves out a wrong plan or bound with a notice. That must not hide it from a test."""
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*a fault in touaco")
        yield
