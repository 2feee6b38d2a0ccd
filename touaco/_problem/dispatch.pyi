from touaco._problem.problem import Ints
from touaco._problem.view import Shop

def dispatch(shop: Shop) -> tuple[Ints, Ints, int]: ...
