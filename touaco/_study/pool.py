"""Trials in processes on this machine.

The standard library's pools fail every task once a worker dies, and leave their workers running
when the parent is killed. Here a death costs one attempt at one trial, and a worker ends as soon
as its standard input does.
"""

import threading
import warnings
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from queue import SimpleQueue

from touaco._model.errors import Notice
from touaco._runtime.child import Child, serve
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
        self._process: Child | None = None
        self._dismissed = False
        self._lock = threading.Lock()

    def perform(self, trial: Trial) -> Report:
        for _ in range(_ATTEMPTS):
            try:
                return self._ask(trial)
            except OSError as error:
                self.bury()
                reason = str(error)
        return Failure(reason)

    def dismiss(self) -> None:
        with self._lock:
            self._dismissed = True
            if self._process:
                self._process.kill()

    def bury(self) -> None:
        with self._lock:
            process, self._process = self._process, None
        if process:
            process.close()

    def _ask(self, trial: Trial) -> Report:
        with self._lock:
            if self._dismissed:
                return Failure("the study has ended")
            process = self._process = self._process or Child(__name__)
        report: Report = process.ask(trial)
        return report


if __name__ == "__main__":
    warnings.simplefilter("ignore", Notice)  # the parent has given them, once an instance
    serve(lambda trial, _: perform(trial))
