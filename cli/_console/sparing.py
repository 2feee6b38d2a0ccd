"""Keeps an output from taking the place of a planner's file."""

import glob
import os
from collections.abc import Iterator
from contextlib import suppress
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, BinaryIO

import typer

from touaco import InputError
from touaco.formats._files.source import Source, read_source, watchers
from touaco.formats._writing.output import Output

if TYPE_CHECKING:
    from touaco.formats._yaml.node import Node

Force = Annotated[
    bool, typer.Option("--force", help="Write over an instance, or a price file that one names.")
]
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


def _tariff_files(instance: Source) -> Iterator[Path]:
    """Those under its `tariff`, and those that a tariff file among them names in turn."""
    for file in _files_under(instance, "tariff"):
        yield file
        if file.suffix.lower() in YAML_ENDINGS:
            with suppress(InputError):
                tariff = read_source(file)
                yield from (*_files_under(tariff, "tariff"), *_files_under(tariff, "file"))


def _files_under(source: Source, key: str) -> list[Path]:
    from touaco.formats._yaml.load import is_yaml, load_yaml

    folder = source.path.parent if source.path else Path()
    with suppress(InputError, ValueError):
        root = load_yaml(source).value if is_yaml(source) else None
        names = list(_names_in(root[key])) if isinstance(root, dict) and key in root else []
        matches = [each for name in names for each in glob.glob(name, root_dir=folder)]  # noqa: PTH207
        return [folder / name for name in (*names, *matches) if os.path.isfile(folder / name)]  # noqa: PTH113
    return []


def _names_in(node: "Node") -> Iterator[str]:
    if isinstance(node.value, dict):
        yield from _names_in(node.value["file"]) if "file" in node.value else ()
    else:
        yield from (item.value for item in node.items() if isinstance(item.value, str))
