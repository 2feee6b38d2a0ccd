"""Standard error: errors, notices, summaries and progress."""

import os
import re
import sys
import textwrap
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import TextIO

import typer

from touaco import InputError, Notice, TouacoError
from touaco._model.errors import Recap

# Control characters, and those that turn the direction of writing.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_PHRASE = re.compile(r"""--\S+ ("[^"]*"|'[^']*'|[A-Z\d]|\S+=)|\w{3} \d{4}-\S+ \d|\d (%|s\))""")
_quiet = ContextVar("quiet", default=False)


def printable(text: str) -> str:
    """Users' text in a form that cannot steer a terminal."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def complain(message: str, indent: int = 2) -> None:
    """A line on standard error, in spite of `--quiet`. What a terminal must fold gets `indent`."""
    if sys.stderr is not None:
        with suppress(OSError):
            text = folded(printable(message), width_of(sys.stderr), indent)
            print(text, file=sys.stderr, flush=True)


def folded(text: str, width: int, indent: int = 0) -> str:
    """A command stays whole, to be pasted, and so do a flag with its value and a moment."""
    if not 0 < width < len(text) or text.lstrip().startswith("touaco "):
        return text
    glued = _PHRASE.sub(lambda found: found[0].replace(" ", "\0"), text)
    return textwrap.fill(
        glued, width, subsequent_indent=" " * indent, break_long_words=False, break_on_hyphens=False
    ).replace("\0", " ")


def say(message: str, indent: int = 2) -> None:
    if not _quiet.get():
        complain(message, indent)


def width_of(stream: TextIO | None) -> int:
    """That of its terminal; 0 for a pipe or a file, in which a message stays one line."""
    with suppress(OSError, ValueError):
        if stream and stream.isatty():
            stated = os.environ.get("COLUMNS", "")
            return int(stated) if stated.isdecimal() else os.get_terminal_size(stream.fileno())[0]
    return 0


def watched() -> bool:
    """Whether someone follows the run on a terminal."""
    return not _quiet.get() and sys.stderr is not None and sys.stderr.isatty()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[object], most: int) -> str:
    more = f" and {len(names) - most:,} more" * (len(names) > most)
    return ", ".join(map(str, names[:most])) + more


@contextmanager
def reporting(quiet: bool) -> Iterator[None]:
    """Print each notice once, and turn an error into a line and an exit status."""
    told: set[str] = set()

    def show(message: Warning | str, *_: object) -> None:
        from touaco._fronts.indicators import Stray

        if isinstance(message, Recap) and watched():
            return
        if (not quiet or isinstance(message, Stray)) and str(message) not in told:
            told.add(str(message))
            complain(f"touaco: note: {message}")

    _quiet.set(quiet)
    with warnings.catch_warnings():
        warnings.simplefilter("always", Notice)
        warnings.showwarning = show  # type: ignore[assignment]
        try:
            yield
        except InputError as error:
            complain(f"touaco: error: {error}")
            raise typer.Exit(2) from None
        except TouacoError as error:
            complain(f"touaco: {error}")
            raise typer.Exit(1) from None


@contextmanager
def progress_bar(label: str, wanted: bool = True) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the share of the work done. Only a terminal shows the bar."""
    if not (wanted and watched()):
        yield lambda share: None
        return
    from rich import console, progress

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=console.Console(stderr=True, markup=False, emoji=False, highlight=False),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(printable(label), total=1)
        yield lambda share: bar.update(task, completed=share)
