"""Names one of touaco's own files that stands in another's place, once a command has failed."""

import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from touaco import InputError
from touaco.formats._files.source import Source, read_source
from touaco.formats._instances.price_list import is_instance
from touaco.formats._tariffs.files import is_price_file
from touaco.formats._tariffs.keys import FORMS
from touaco.formats._tariffs.read import tariff_node

_HEAD_BYTES = 1000
_INSTANCE, _TARIFF = "an instance file", "a tariff"
_FRONT, _SCHEDULES = "a front", "a schedule file"
# The kinds that an argument may be: by what `--help` calls it, or by the name of its option.
_KINDS = {
    **dict.fromkeys(("INSTANCE", "--instance", "TABLE"), (_INSTANCE, "a job table")),
    **dict.fromkeys(("SCHEDULES", "--keep", "--against", "--replaces"), (_SCHEDULES,)),
    **dict.fromkeys(("FRONT", "--front"), (_FRONT,)),
    "--tariff": (_TARIFF, _INSTANCE),
}
_ADVICE = {
    _TARIFF: "give it as --tariff, beside a job table",
    _INSTANCE: "`solve` writes its front with -o, and its schedules with --schedules",
    _FRONT: "`solve --schedules FILE` writes the schedules",
}


def explained(error: InputError, arguments: Mapping[str, Any]) -> InputError:
    """The error, or a better one if a file is of the wrong kind. `arguments` go by label."""
    kinds = dict(_KINDS)
    if "--instance" in arguments:  # as in `plot`
        kinds["FILE"] = (_SCHEDULES,) if arguments["--instance"] else (_FRONT,)
    lists = {label: at if isinstance(at, list) else [at] for label, at in arguments.items() if at}
    files = {label: lists[label] for label in kinds if label in lists}
    # The reader of fronts knows schedules by itself.
    if not any(error.file in each for each in files.values()) or error.field == ("job",):
        return error
    for label, names in files.items():
        name = error.file if error.file in names else names[0]
        if (kind := _kind_of(name)) and kind not in kinds[label]:
            cause = f"this is {kind}, but {label} takes {' or '.join(kinds[label])}"
            may_be_swapped = any(
                kind in kinds[other] and at != names for other, at in files.items()
            )
            advice = "are two files swapped?" if may_be_swapped else _ADVICE.get(kind)
            return InputError(f"{cause}; {advice}" if advice else cause, file=name)
    return error


def _kind_of(name: str) -> str:
    """Nothing for anybody's table, and for a pipe, which cannot be read again."""
    with warnings.catch_warnings(action="ignore"), suppress(OSError, ValueError):
        if name != "-" and Path(name).is_file():
            with Path(name).open("rb") as stream:
                return _kind_of_result(stream.read(_HEAD_BYTES)) or _kind_of_yaml(read_source(name))
    return ""


def _kind_of_result(head: bytes) -> str:
    """By the first row, as touaco writes it in CSV or JSON."""
    first = head.lstrip(b"[ \r\n").partition(b"\n")[0]
    columns = set(re.findall(r"\w+", first.decode("ascii", "replace")))
    if {"makespan", "cost", "cost_bound"} <= columns:
        return _FRONT
    return _SCHEDULES if {"makespan", "job", "start"} <= columns else ""


def _kind_of_yaml(source: Source) -> str:
    if is_instance(source):
        return _INSTANCE
    keys = None if is_price_file(source) else tariff_node(source).value
    return _TARIFF if isinstance(keys, dict) and keys.keys() & FORMS else ""
