from touaco._paper.ant import Ant
from touaco._paper.colony import AntInputs
from touaco._paper.pheromone import Pheromone
from touaco._paper.start_weights import StartWeights
from touaco._runtime.stop import Stop

class BatchAnt(Ant):
    def __init__(
        self, inputs: AntInputs, pheromone: Pheromone, stop: Stop, weights: StartWeights
    ) -> None: ...
