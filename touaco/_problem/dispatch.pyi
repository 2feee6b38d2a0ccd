from touaco._model.arrays import Ints
from touaco._problem.view import ProblemView

def dispatch(problem: ProblemView) -> tuple[Ints, Ints, int]: ...
