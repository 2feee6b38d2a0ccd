from touaco._paper.ant import Ant
from touaco._paper.colony import Course
from touaco._paper.pheromone import Pheromone
from touaco._paper.start_weights import Landscape
from touaco._runtime.stop import Stop

class BatchAnt(Ant):
    def __init__(
        self, course: Course, pheromone: Pheromone, stop: Stop, landscape: Landscape
    ) -> None: ...
