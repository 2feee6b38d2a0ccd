from touaco._problem.problem import Ints
from touaco._problem.view import Shop
from touaco._runtime.stop import Stop

def repack(
    shop: Shop, leader: Ints, work: int, goal: int, seed: int, stream: int, stop: Stop
) -> tuple[Ints, int]: ...
