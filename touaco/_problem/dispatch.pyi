from touaco._problem.problem import Ints
from touaco._problem.view import ProblemView

def dispatch(problem: ProblemView) -> tuple[Ints, Ints, int]: ...
