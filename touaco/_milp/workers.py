"""HiGHS cannot be interrupted in presolve or in a long LP, so it runs where it can be killed."""

import threading
from collections import deque
from dataclasses import replace
from typing import Self

from touaco._milp.model import Answer, LeastTime, Question
from touaco._model.errors import notice
from touaco._problem.problem import Problem
from touaco._runtime.child import Child, Children
from touaco._runtime.stop import Stop

_POLL_SECONDS = 0.02


class Workers:
    """Up to `limit` child processes, started when needed, and killed on `stop` or on leaving."""

    def __init__(self, stop: Stop, limit: int = 1) -> None:
        self._stop, self._ended = stop, threading.Event()
        self._turn, self._children = threading.Semaphore(limit), Children(_start_child)
        self._watcher = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Self:
        self._watcher.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._watcher.join()
        self._children.close()

    def ask(self, problem: Problem, question: Question | LeastTime) -> Answer:
        """The final answer or, after a stop, the best so far. Any thread may ask."""
        # Without the instance, which may be large, or of classes that a child cannot import.
        task = replace(problem, instance=None), question  # type: ignore[arg-type]
        latest = deque([Answer()], maxlen=1)
        with self._turn:
            try:
                if not self._stop.is_set():
                    latest.append(self._children.ask(task, latest.append))
            except OSError as error:
                if not self._ended.is_set():
                    notice(f"HiGHS ended early; {error}")
        return latest[0]

    def _watch(self) -> None:
        while not self._stop.is_set() and not self._ended.wait(_POLL_SECONDS):
            pass
        self._ended.set()
        self._children.kill()


def _start_child() -> Child:
    return Child("touaco._milp")
