import numpy as np
from numpy.typing import ArrayLike, NDArray

from touaco._model.arrays import Floats, Ints
from touaco._problem.problem import Problem

def running_sums(terms: Floats) -> NDArray[np.void]: ...

class Costs:
    least_pauses: Ints
    first_readies: Ints
    pause_steps: Floats
    def __init__(self, problem: Problem) -> None: ...
    def energy(self, begin: ArrayLike, end: ArrayLike) -> Floats: ...
    def runs(
        self, machine: ArrayLike, start: ArrayLike, end: ArrayLike, family: ArrayLike = -1
    ) -> Floats: ...
    def late_fees(self, job: ArrayLike, unload: ArrayLike) -> Floats: ...
    def links(
        self,
        machine: ArrayLike,
        before: ArrayLike,
        end: ArrayLike,
        after: ArrayLike,
        start: ArrayLike,
    ) -> Floats: ...
    def set_ups(
        self, machine: ArrayLike, before: ArrayLike, after: ArrayLike, start: ArrayLike
    ) -> Floats: ...
    def shutdowns(self, machine: ArrayLike, end: ArrayLike) -> Floats: ...
    def setup_slots(self, machine: ArrayLike, before: ArrayLike, after: ArrayLike) -> Ints: ...
    def setup_fees(self, machine: ArrayLike, before: ArrayLike, after: ArrayLike) -> Floats: ...
    def rests(
        self,
        machine: ArrayLike,
        before: ArrayLike,
        end: ArrayLike,
        after: ArrayLike,
        start: ArrayLike,
    ) -> Ints: ...
