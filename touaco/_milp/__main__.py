"""The child process in which HiGHS answers (problem, question) pairs."""

from collections.abc import Callable

from touaco._milp.highs import Search, least_time
from touaco._milp.model import Answer, LeastTime, Question
from touaco._problem.problem import Problem
from touaco._runtime.child import serve


def _answer(task: tuple[Problem, Question | LeastTime], report: Callable[[Answer], None]) -> Answer:
    problem, question = task
    if isinstance(question, LeastTime):
        return least_time(problem, question.known)
    return Search(problem, question, report).run()


if __name__ == "__main__":
    serve(_answer)
