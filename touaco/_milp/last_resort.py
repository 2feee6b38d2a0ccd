"""For a search that has found nothing: any plan at all, or the proof that there is none."""

from touaco._milp.model import MODEL_RULES, Answer, Question, choose_packing
from touaco._milp.workers import Workers
from touaco._problem.problem import Problem
from touaco._runtime.control import Control

_MAX_ENTRIES = 150_000


def any_plan(problem: Problem, control: Control, node_limit: int = 200) -> Answer:
    """The answer has a `plan`, or is `impossible`, or neither: too large, too hard, or stopped."""
    if not problem.rules <= MODEL_RULES or choose_packing(problem).entries > _MAX_ENTRIES:
        return Answer()
    question = Question(problem.slots, any_plan=True, node_limit=node_limit)
    with Workers(control.stop) as workers:
        return control.call(lambda: workers.ask(problem, question))
