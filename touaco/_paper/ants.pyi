from touaco._model.arrays import Floats, Ints, Longs
from touaco._paper.colony import AntInputs
from touaco._runtime.stop import Stop

class Archive:
    def __init__(self, items: int, tolerance: float) -> None: ...
    def __len__(self) -> int: ...
    def offer(self, makespan: int, cost: float, start: Ints) -> None: ...
    def schedules(self) -> list[tuple[int, float, Ints]]: ...

class Pheromone:
    def __init__(self, items: int, initial: float, floor: float, rho: float) -> None: ...

class Ant:
    def __init__(self, inputs: AntInputs, pheromone: Pheromone, stop: Stop) -> None: ...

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

WAVE: int

class ColonyState:
    archive: Archive
    latest: Archive
    def __init__(self, inputs: AntInputs, pheromone: Pheromone, seed: int) -> None: ...
    def release(self, ants: int) -> None: ...
    def work(self, ant: Ant) -> None: ...
    def gather(self) -> None: ...
    def learn(self) -> None: ...
