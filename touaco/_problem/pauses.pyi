import numpy as np
from numpy.typing import NDArray

from touaco._problem.problem import Problem

class Pauses:
    def __init__(self, problem: Problem, meter: NDArray[np.void]) -> None: ...
