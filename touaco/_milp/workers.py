"""HiGHS cannot be interrupted in presolve or in a long LP, so it runs where it can be killed."""

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import fields
from typing import Self

from touaco._milp.model import Answer, LeastTime, Question
from touaco._model.errors import notice
from touaco._problem.problem import Problem
from touaco._runtime.stop import Stop

_POLL_SECONDS = 0.02
_Child = subprocess.Popen[bytes]


class Workers:
    """Up to `limit` child processes, started when needed, and killed on `stop` or on leaving."""

    def __init__(self, stop: Stop, limit: int = 1) -> None:
        self._stop, self._ended = stop, threading.Event()
        self._turn, self._lock = threading.Semaphore(limit), threading.Lock()
        self._children: list[_Child] = []
        self._idle: list[_Child] = []
        self._watcher = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Self:
        self._watcher.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._watcher.join()
        for child in self._idle:
            _close(child)

    def ask(self, problem: Problem, question: Question | LeastTime) -> Answer:
        """The final answer or, after a stop, the best so far. Any thread may ask."""
        with self._turn:
            answer, final = Answer(), False
            if (child := self._take()) is None:
                return answer
            assert child.stdin is not None
            assert child.stdout is not None
            with suppress(EOFError, OSError, pickle.UnpicklingError):
                child.stdin.write(pickle.dumps((_arrays_only(problem), question)))
                child.stdin.flush()
                while not final:
                    answer, final = pickle.load(child.stdout)
            if final:
                self._idle.append(child)
                return answer
            _close(child)
            if not self._ended.is_set():
                notice(f"HiGHS ended early with status {child.returncode}; memory may have run out")
            return answer

    def _take(self) -> _Child | None:
        with self._lock:
            if self._ended.is_set() or self._stop.is_set():
                return None
            if self._idle:
                return self._idle.pop()
            self._children.append(_start_child())
            return self._children[-1]

    def _watch(self) -> None:
        while not self._stop.is_set() and not self._ended.wait(_POLL_SECONDS):
            pass
        with self._lock:
            self._ended.set()
            for child in self._children:
                child.kill()


def _start_child() -> _Child:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __package__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
        start_new_session=True,  # Ctrl-C is for the parent alone
    )


def _close(child: _Child) -> None:
    child.kill()
    with suppress(OSError):
        child.__exit__(None, None, None)
    child.wait()


def _arrays_only(problem: Problem) -> Problem:
    """Without the instance, which may be large, and the cached kernel view, which cannot travel."""
    values = {field.name: getattr(problem, field.name) for field in fields(problem)}
    values["instance"] = None
    return Problem(**values)
