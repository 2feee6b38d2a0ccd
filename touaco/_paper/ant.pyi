from touaco._paper.colony import AntInputs
from touaco._paper.pheromone import Pheromone
from touaco._runtime.stop import Stop

class Ant:
    def __init__(self, inputs: AntInputs, pheromone: Pheromone, stop: Stop) -> None: ...
