"""HiGHS cannot be interrupted in presolve or in a long LP, so it runs where it can be killed."""

from collections import deque
from dataclasses import replace

from touaco._milp.model import Answer, LeastTime, Question
from touaco._model.errors import notice
from touaco._problem.problem import Problem
from touaco._runtime.child import Children
from touaco._runtime.stop import Stop


class Workers(Children):
    def __init__(self, stop: Stop, limit: int = 1) -> None:
        super().__init__("touaco._milp.highs:answer", stop, limit)

    def ask(self, problem: Problem, question: Question | LeastTime) -> Answer:
        """The final answer or, after a stop, the best so far."""
        # Without the instance, which may be large, or of classes that a child cannot import.
        bare, latest = replace(problem, instance=None), deque([Answer()], 1)  # type: ignore[arg-type]
        try:
            latest.append(self.call(bare, question, listener=latest.append))
        except OSError as error:
            if not self._stop.is_set():
                notice(f"HiGHS ended early; {error}")
        return latest[0]
