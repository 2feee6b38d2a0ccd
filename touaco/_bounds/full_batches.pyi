from touaco._model.arrays import Longs, Words

class FullBatches:
    def __init__(
        self, size: Longs, groups: Words, conflicts: Words, capacity: Longs, most: int, steps: int
    ) -> None: ...
    def led_by(self, leader: int, sets: Words) -> Words | None: ...
