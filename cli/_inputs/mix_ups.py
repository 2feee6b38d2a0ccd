"""Names one of touaco's own files that stands in another's place, once a command has failed."""

import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from touaco import InputError
from touaco.formats._files.source import read_source
from touaco.formats._instances.price_list import is_instance

_INSTANCE = "an instance file"
_FRONT, _SCHEDULES = "a front (from `solve -o`)", "a schedule file (from `solve --schedules`)"
# The kind of each file that is read, by the name that `--help` gives it.
_KINDS = {
    **dict.fromkeys(("INSTANCE", "INSTANCE...", "TABLE"), f"{_INSTANCE} or a job table"),
    **dict.fromkeys(("SCHEDULES", "PLAN"), _SCHEDULES),
    **dict.fromkeys(("FRONT", "FRONT..."), _FRONT),
}


def explained(error: InputError, arguments: Iterable[tuple[str, Any]]) -> InputError:
    """The error, or a better one if a file is of the wrong kind."""
    lists = ((label, at if isinstance(at, list) else [at]) for label, at in arguments)
    files = [(label, name) for label, names in lists if label in _KINDS for name in names]
    names = [name for _, name in files]
    if names.count("-") > 1:
        return InputError("only one of the files can be standard input")
    for label, name in files if error.file in names else ():
        if (kind := _kind_of(name)) not in _KINDS[label]:
            cause = f"this is {kind}, but {label.rstrip('.')} takes {_KINDS[label]}"
            return InputError(cause + "; are two files swapped?" * (len(files) > 1), file=name)
    return error


def _kind_of(name: str) -> str:
    """Nothing for anybody's table, and for a pipe, which cannot be read again."""
    with warnings.catch_warnings(action="ignore"), suppress(OSError, ValueError):
        if name != "-" and Path(name).is_file():
            with Path(name).open(encoding="ascii", errors="replace") as stream:
                first_row = stream.read(1000).lstrip("[ \n").partition("\n")[0]
            columns = set(re.findall(r"\w+", first_row))
            if "makespan" in columns and columns & {"cost_bound", "job"}:
                return _FRONT if "cost_bound" in columns else _SCHEDULES
            return _INSTANCE * is_instance(read_source(name))
    return ""
