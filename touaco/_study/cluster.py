"""Trials on a Dask cluster. Instances and fronts travel over the network, not through a disk."""

import logging
import threading
import warnings
from collections import Counter, deque
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from functools import partial
from importlib.metadata import version
from types import SimpleNamespace
from typing import Any
from uuid import uuid4

from touaco import __version__
from touaco._model.errors import InputError, notice
from touaco._study.design import Trial
from touaco._study.perform import Report, perform

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.5
_ATTEMPTS = 3
# Dask gives each of these a level of its own.
_LOGGERS = ("distributed", "distributed.client", "distributed.gc", "tornado.application", "asyncio")


def on_cluster(trials: Sequence[Trial], address: str) -> Generator[tuple[Trial, Report]]:
    """Each trial as it ends. Closing the generator stops those under way."""
    try:
        import distributed
    except ImportError:
        raise InputError("a cluster needs an extra: pip install 'touaco[cluster]'") from None
    for name in _LOGGERS:  # we report what fails ourselves
        logging.getLogger(name).setLevel(logging.CRITICAL)
    dask: Any = distributed
    warnings.simplefilter("ignore", dask.versions.VersionMismatchWarning)
    # A client that failed to connect would try to close at exit, and hang until a traceback.
    connect = type("Client", (dask.Client,), {"__del__": lambda _: None})
    unfit = trouble = f"the scheduler at {address!r} needs {_software()}"
    try:
        try:
            client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"no Dask scheduler answers at {address!r}: {error}") from None
        with closing(client):
            if (found := client.run_on_scheduler(_software)) != _software():
                raise InputError(f"{unfit}, but has {found}")
            trouble = f"lost the scheduler at {address!r}; the same command takes up the rest"
            yield from _gather(client, trials)
    except InputError:
        raise
    except Exception as error:  # which one depends on the two versions of Dask
        raise InputError(f"{trouble} ({error!r})") from None


def _gather(client: Any, trials: Sequence[Trial]) -> Generator[tuple[Trial, Report]]:
    """We choose each trial's worker, since the scheduler would choose unfit ones too."""
    waiting, sent, losses = deque(trials), dict[Any, tuple[Trial, str]](), Counter[Trial]()
    woken, is_fit, had_workers = threading.Event(), dict[str, bool](), True
    while waiting or sent:
        threads = _fit_threads(client, is_fit)
        if had_workers and not threads:
            state = "lost its last fit worker" if any(is_fit.values()) else "no workers yet"
            notice(f"the scheduler has {state}; waiting, with {len(waiting) + len(sent):,} to do")
        had_workers = bool(threads)
        free = threads - Counter(
            worker for future, (_, worker) in sent.items() if not future.done()
        )
        for worker in list(free.elements())[: len(waiting)]:
            # Inside a partial, Dask does not search the instance for tasks.
            task = partial(_perform, trial := waiting.popleft())
            future = client.submit(task, key=f"touaco-{uuid4().hex}", workers=[worker])
            future.add_done_callback(lambda _: woken.set())
            sent[future] = trial, worker
        for future, (trial, worker) in list(sent.items()):
            if worker not in threads:
                future.cancel()
                del sent[future]
                losses[trial] += 1
                if losses[trial] < _ATTEMPTS:
                    waiting.appendleft(trial)
                else:
                    yield trial, f"its worker was lost {_ATTEMPTS} times"
            elif future.done():
                with suppress(TimeoutError):  # the worker may be lost, and the result with it
                    error = future.exception(_CONNECT_SECONDS)
                    yield trial, str(error) if error else future.result(_CONNECT_SECONDS)
                    del sent[future]
        if waiting or sent:
            woken.wait(_POLL_SECONDS)
            woken.clear()


def _fit_threads(client: Any, is_fit: dict[str, bool]) -> Counter[str]:
    """By the workers' addresses. Examines those that are not yet in `is_fit`."""
    threads = client.nthreads()
    if new := [worker for worker in threads if worker not in is_fit]:
        for worker, found in client.run(_software, workers=new, on_error="return").items():
            if not isinstance(found, OSError):  # that one is out of reach, and is asked again
                is_fit[worker] = found == _software()
                if not is_fit[worker]:
                    has = found if isinstance(found, str) else f"another touaco, or none ({found})"
                    notice(f"the worker {worker} is left out: it has {has}")
        if threads.keys() <= is_fit.keys() and not any(is_fit.values()):
            raise InputError(f"no worker of the cluster has {_software()}")
    return Counter({worker: count for worker, count in threads.items() if is_fit.get(worker)})


def _software() -> str:
    return f"touaco {__version__} with Dask {version('distributed')}"


def _perform(trial: Trial) -> Report:
    """On a worker. Dask lets a task run on when its client has gone, and only marks it."""
    from distributed import get_worker

    worker: Any = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    return perform(trial, SimpleNamespace(is_set=lambda: task.state == "cancelled"))
