from touaco._model.arrays import Floats, Ints
from touaco._paper.ant import Ant
from touaco._paper.colony import AntInputs
from touaco._paper.pheromone import Pheromone
from touaco._runtime.stop import Stop

class StartWeights:
    def __init__(
        self,
        price: Floats,
        cycle: int,
        length: Ints,
        slot_hours: float,
        beta: float,
        cells: int = ...,
    ) -> None: ...

class BatchAnt(Ant):
    def __init__(
        self, inputs: AntInputs, pheromone: Pheromone, stop: Stop, weights: StartWeights
    ) -> None: ...
