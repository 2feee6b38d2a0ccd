from touaco._model.arrays import Longs
from touaco._paper.ant import Ant
from touaco._paper.colony import AntInputs
from touaco._paper.pheromone import Pheromone
from touaco._runtime.stop import Stop

class JobAnt(Ant):
    def __init__(
        self,
        inputs: AntInputs,
        pheromone: Pheromone,
        stop: Stop,
        size: Longs,
        capacity: int,
        unit: float,
        slack: float,
        slot_hours: float,
    ) -> None: ...
