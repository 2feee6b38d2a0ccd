from touaco._paper.colony import Course
from touaco._paper.pheromone import Pheromone
from touaco._runtime.stop import Stop

class Ant:
    def __init__(self, course: Course, pheromone: Pheromone, stop: Stop) -> None: ...
