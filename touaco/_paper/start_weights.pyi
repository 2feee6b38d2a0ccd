from touaco._model.arrays import Floats, Ints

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
