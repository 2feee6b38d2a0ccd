from touaco._bounds.dual import Branch
from touaco._bounds.network import Network
from touaco._bounds.rows import Rows
from touaco._model.arrays import Floats
from touaco._problem.problem import Problem
from touaco._runtime.stop import Stop

class Relaxation:
    def __init__(self, problem: Problem, networks: list[Network], rows: Rows) -> None: ...

class Ascent:
    def __init__(self, relaxation: Relaxation, rows: Rows) -> None: ...
    def tighten(
        self,
        branch: Branch,
        point: Floats,
        upper: Floats,
        deadline: int,
        reach: int,
        goal: float,
        passes: int,
        step: float,
        stop: Stop,
    ) -> tuple[int, int]: ...

class Adam(Ascent): ...
class Shor(Ascent): ...

class Queues:
    def __init__(self, problem: Problem, last: int) -> None: ...
    def walk(self, prices: Floats) -> tuple[float, Floats]: ...
