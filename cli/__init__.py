"""The command line. Nothing heavy is imported before `main` has made that cheap."""

import gc
import os
import sys
from collections.abc import Sequence

from touaco.cli._console.signals import Interruption

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line, and exit with its status."""
    # NumPy would start a spinning thread a core, for linear algebra that touaco never does.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # It is not worth looking for cycles every 700 objects.
    # An exception in the middle of an import may come out as a traceback, so a signal must wait.
    with Interruption(waits=True):
        from touaco.cli._app import assemble

        app = assemble(sys.argv[1:] if arguments is None else arguments)
    gc.freeze()  # Modules live as long as the process, so the collector need not walk them.
    with Interruption():
        # Typer would expand every word on Windows, even the pattern of --tariff.
        app(arguments, prog_name="touaco", windows_expand_args=False)
