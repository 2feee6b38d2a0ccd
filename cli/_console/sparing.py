"""Keeps an output from taking the place of a planner's file."""

import os
from collections.abc import Iterator
from contextlib import suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

from touaco import InputError
from touaco.formats._files.source import Source, expanded, folder_of, read_source, watchers
from touaco.formats._writing.output import Output

YAML_ENDINGS = (".yaml", ".yml")
# The outputs of this command that would replace a file, and were given no --force.
_unforced: ContextVar[tuple[Output, ...]] = ContextVar("unforced", default=())


def spare_inputs(output: Output, force: bool = False) -> None:
    """From now on, refuse to read a file that this output would take the place of."""

    def refuse(stream: BinaryIO) -> None:
        with suppress(OSError):  # a stream that is no file is in no danger
            if output.replaces(os.fstat(stream.fileno())):
                cause = "this is also an input, which would be lost; write to another file"
                raise InputError(cause, file=output.name)

    watchers.set((*watchers.get(), refuse))
    if output.overwrites and not force:
        _unforced.set((*_unforced.get(), output))


def spare_overridden_tariff(instance: Source) -> None:
    """The files that an instance names for its prices are not read if --tariff is given."""
    for output in _unforced.get():
        for file in _tariff_files(instance):
            if output.replaces(file.stat()):
                raise needs_force(output, f"{instance.name} takes its prices from this file")


def needs_force(output: Output, cause: str) -> InputError:
    return InputError(f"{cause}; write to another, or give --force", file=output.name)


def _tariff_files(source: Source, follows: bool = True) -> Iterator[Path]:
    """Those that its tariff names, and if it `follows` them, those that they name in turn."""
    from touaco.formats._yaml.load import is_yaml, load_yaml

    with suppress(InputError, ValueError):
        items = load_yaml(source).at(("tariff", "file")).items() if is_yaml(source) else []
        names = (name for item in items for name in expanded(item.text(), source))
        files = list(filter(os.path.isfile, (folder_of(source) / name for name in names)))
        yield from files
        for file in files:
            if follows and file.suffix.lower() in YAML_ENDINGS:
                yield from _tariff_files(read_source(file), follows=False)
