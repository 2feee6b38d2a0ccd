"""Trials on a Dask cluster. Instances and fronts travel over the network, not through a disk."""

import logging
from collections.abc import Generator, Sequence
from functools import partial
from itertools import islice
from typing import Any
from uuid import uuid4

from touaco._model.errors import InputError, notice
from touaco._study.design import Trial
from touaco._study.perform import Failure, Report, perform

_CONNECT_SECONDS = 10
# Trials handed over beyond the cluster's threads. Each carries its instance, so not all at once.
_SPARE = 64
# Dask gives each of these a level of its own.
_LOGGERS = ("distributed", "distributed.client", "distributed.gc", "tornado.application", "asyncio")


def on_cluster(trials: Sequence[Trial], address: str) -> Generator[tuple[Trial, Report]]:
    """Each trial as it ends. The scheduler gives a lost worker's trials to the others."""
    try:
        import distributed
    except ImportError:
        raise InputError("a cluster needs an extra: pip install 'touaco[cluster]'") from None
    for name in _LOGGERS:  # we report what fails ourselves
        logging.getLogger(name).setLevel(logging.CRITICAL)
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"no Dask scheduler answers at {address!r}: {error}") from None
    try:
        yield from _gather(client, dask.as_completed(loop=client.loop), trials)
    except (OSError, dask.client.FutureCancelledError, dask.client.ClosedClientError):
        cause = f"lost the scheduler at {address!r}; the same command takes up the rest"
        raise InputError(cause) from None
    finally:
        client.close()


def _gather(client: Any, ended: Any, trials: Sequence[Trial]) -> Generator[tuple[Trial, Report]]:
    waiting, sent = iter(trials), dict[str, Trial]()

    def send() -> None:
        room = sum(client.nthreads().values()) + _SPARE - len(sent)
        for trial in islice(waiting, max(room, 0)):
            # Inside a partial, Dask does not search the instance for tasks.
            future = client.submit(partial(perform, trial), key=f"touaco-{uuid4().hex}")
            sent[future.key] = trial
            ended.add(future)

    if not client.nthreads():
        notice("the scheduler has no workers yet; waiting for them")
    send()
    for future in ended:
        error = future.exception()
        yield sent.pop(future.key), Failure(str(error)) if error else future.result()
        send()
