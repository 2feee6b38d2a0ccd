from touaco._model.arrays import Floats
from touaco._runtime.stop import Stop

class Ascent:
    def tighten(
        self,
        multipliers: Floats,
        deadline: int,
        reach: int,
        goal: float,
        passes: int,
        step: float,
        stop: Stop,
    ) -> int: ...

class Adam(Ascent): ...
class Shor(Ascent): ...
