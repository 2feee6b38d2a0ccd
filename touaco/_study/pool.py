"""Trials in processes on this machine.

The standard library's pools fail every task once a worker dies, and leave their workers running
when the parent is killed. Here a death costs one attempt at one trial, and a worker ends as soon
as its standard input does.
"""

import warnings
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from touaco._model.errors import Notice
from touaco._runtime.child import Child, Children, serve
from touaco._study.design import Trial
from touaco._study.perform import Failure, Report, perform

_ATTEMPTS = 2


def in_processes(trials: Sequence[Trial], count: int) -> Generator[tuple[Trial, Report]]:
    """Each trial as it ends. Closing the generator ends the workers."""
    workers = Children(lambda: Child("touaco._study.pool"))

    def delegate(trial: Trial) -> tuple[Trial, Report]:
        for _ in range(_ATTEMPTS):
            try:
                return trial, workers.ask(trial)
            except OSError as error:
                reason = str(error)
        return trial, Failure(reason)

    with ThreadPoolExecutor(count) as threads:
        try:
            for future in as_completed(threads.submit(delegate, trial) for trial in trials):
                yield future.result()
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
            workers.kill()
            threads.shutdown()
            workers.close()


if __name__ == "__main__":
    warnings.simplefilter("ignore", Notice)  # the parent has given them, once an instance
    serve(lambda trial, _: perform(trial))
