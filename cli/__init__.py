"""The command line. Nothing heavy is imported before `main` has made that cheap."""

import gc
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line, and exit with its status."""
    with _signals_put_off(), _cheap_imports():
        from touaco.cli._app import assemble
        from touaco.cli._console.signals import exiting_on_signals

        app = assemble(sys.argv[1:] if arguments is None else arguments)
    with exiting_on_signals():
        # Typer would expand every word on Windows, even the pattern of --tariff.
        app(arguments, prog_name="touaco", windows_expand_args=False)


@contextmanager
def _signals_put_off() -> Iterator[None]:
    """An exception in the middle of an import may come out as a traceback, so exit after it."""
    received: list[int] = []
    usual = signal.signal(signal.SIGINT, lambda number, _: received.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        if received:
            raise SystemExit(128 + received[0])


@contextmanager
def _cheap_imports() -> Iterator[None]:
    with ExitStack() as undo:
        # NumPy would start a spinning thread a core, for linear algebra that touaco never does.
        if "OPENBLAS_NUM_THREADS" not in os.environ:
            os.environ["OPENBLAS_NUM_THREADS"] = "1"
            undo.callback(os.environ.pop, "OPENBLAS_NUM_THREADS")
        # Modules live as long as the process, so the collector need not walk them, now or later.
        if gc.isenabled():
            gc.disable()
            undo.callback(gc.enable)
        yield
        gc.freeze()
        gc.set_threshold(100_000)  # Nor is it worth looking for cycles every 700 objects.
