"""Trials in processes on this machine.

The standard library's pools fail every task once a worker dies, and leave their workers running
when the parent is killed. Here a death costs one attempt at one trial, and a worker ends as soon
as its standard input does.
"""

import os
import pickle
import subprocess
import sys
import threading
import warnings
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from queue import SimpleQueue

from touaco._model.errors import Notice
from touaco._study.design import Trial
from touaco._study.perform import Failure, Report, perform

_ATTEMPTS = 2


def in_processes(trials: Sequence[Trial], count: int) -> Generator[tuple[Trial, Report]]:
    """Each trial as it ends. Closing the generator ends the workers."""
    workers = [_Worker() for _ in range(min(count, len(trials)))]
    idle: SimpleQueue[_Worker] = SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def delegate(trial: Trial) -> tuple[Trial, Report]:
        worker = idle.get()
        try:
            return trial, worker.perform(trial)
        finally:
            idle.put(worker)

    with ThreadPoolExecutor(count) as threads:
        try:
            for future in as_completed(threads.submit(delegate, trial) for trial in trials):
                yield future.result()
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
            for worker in workers:
                worker.dismiss()
            threads.shutdown()
            for worker in workers:
                worker.bury()


class _Worker:
    """A process that is started when it is needed, and again if it dies."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._dismissed = False
        self._lock = threading.Lock()

    def perform(self, trial: Trial) -> Report:
        for _ in range(_ATTEMPTS):
            try:
                return self._ask(trial)
            except (EOFError, OSError, pickle.UnpicklingError) as error:
                status = self.bury()
                reason = str(error) if status is None else f"its process ended with status {status}"
        return Failure(reason)

    def dismiss(self) -> None:
        with self._lock:
            self._dismissed = True
            if self._process:
                self._process.kill()

    def bury(self) -> int | None:
        """The exit status, if there was a process."""
        with self._lock:
            process, self._process = self._process, None
        if process is None:
            return None
        with suppress(BrokenPipeError), process:
            process.kill()
        return process.returncode

    def _ask(self, trial: Trial) -> Report:
        with self._lock:
            if self._dismissed:
                return Failure("the study has ended")
            process = self._process = self._process or _launch()
        assert process.stdin
        assert process.stdout
        pickle.dump(trial, process.stdin)
        process.stdin.flush()
        report: Report = pickle.load(process.stdout)
        return report


def _launch() -> subprocess.Popen[bytes]:
    """In a session of its own, so that Ctrl-C reaches only the parent."""
    words = [sys.executable, "-P", "-m", __name__]
    pipe = subprocess.PIPE
    return subprocess.Popen(words, stdin=pipe, stdout=pipe, start_new_session=True)


def _serve() -> None:
    """Runs in the worker. The main thread keeps reading, and so sees the parent go."""
    warnings.simplefilter("ignore", Notice)  # the parent has given them, once an instance
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)

    def answer(trial: Trial) -> None:
        try:
            pickle.dump(perform(trial), answers)
            answers.flush()
        except BaseException:
            os._exit(1)

    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            threading.Thread(target=answer, args=(pickle.load(sys.stdin.buffer),)).start()
    os._exit(0)


if __name__ == "__main__":
    _serve()
