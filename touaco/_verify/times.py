"""The verifier counts in whole seconds."""

from collections.abc import Iterable

import numpy as np

from touaco._model.arrays import Longs
from touaco._model.clock import HOUR

NEVER = 2**60  # also stands for what a plan does not state


def to_seconds(hours: Iterable[float | None]) -> Longs:
    return np.array([NEVER if each is None else round(each * HOUR) for each in hours], np.int64)
