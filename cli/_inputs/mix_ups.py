"""Names one of touaco's own files that stands in another's place, once a command has failed."""

import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from touaco import InputError
from touaco.formats._files.source import Source, read_source
from touaco.formats._instances.price_list import is_instance
from touaco.formats._tariffs.files import is_price_file
from touaco.formats._tariffs.keys import FORMS
from touaco.formats._tariffs.read import tariff_node

_HEAD_BYTES = 1000
_INSTANCE, _TARIFF, _FRONT, _SCHEDULES = (
    "an instance file",
    "a tariff",
    "a front",
    "a schedule file",
)


class _Role(NamedTuple):
    """What an argument should be, the kinds of file that are, and the advice for other kinds."""

    wanted: str
    kinds: tuple[str, ...]
    advice: Mapping[str, str]


_WRITES = "`solve --schedules FILE` writes {} schedules"
_JOBS = _Role(
    "an instance or a job table", (_INSTANCE,), {_TARIFF: "give it as --tariff, beside a job table"}
)
_PLANS = _Role(
    "schedules", (_SCHEDULES,), {_FRONT: _WRITES.format("the"), _INSTANCE: _WRITES.format("its")}
)
_POINTS = _Role("a front", (_FRONT,), {_INSTANCE: "`solve -o FILE` writes its front"})
# By what `--help` calls an argument, or by the name of an option.
_ROLES = {
    "INSTANCE": _JOBS,
    "--instance": _JOBS,
    "TABLE": _JOBS._replace(wanted="a job table"),
    "--tariff": _Role("prices", (_TARIFF, _INSTANCE), {}),
    "SCHEDULES": _PLANS,
    "--keep": _PLANS,
    "--against": _PLANS,
    "--replaces": _PLANS,
    "FRONT": _POINTS,
    "--front": _POINTS,
}


def explained(error: InputError, arguments: Mapping[str, Any]) -> InputError:
    """The error, or a better one if its file is of the wrong kind. `arguments` go by label."""
    given = list(_files(arguments, error.file))
    # The reader of fronts knows schedules by itself.
    if error.file not in (file for _, file, _ in given) or error.field == ("job",):
        return error
    kind = _kind_of(error.file)
    unmet = {
        label: role for label, file, role in given if file == error.file and kind not in role.kinds
    }
    if not unmet:
        return error
    label, role = unmet.popitem()
    for other_label, file, other_role in given:
        other = _kind_of(file)
        if other in role.kinds and other not in other_role.kinds:
            labels = " and ".join(each for each in arguments if each in (label, other_label))
            return InputError(f"{labels} are swapped: {file} is {other}")
    if not kind:
        return error
    advice = f"; {role.advice[kind]}" if kind in role.advice else ""
    return InputError(f"this is {kind}, not {role.wanted}{advice}", file=error.file)


def _files(arguments: Mapping[str, Any], blamed: str) -> Iterator[tuple[str, str, _Role]]:
    """Of a list, only the one at fault, or else the first."""
    roles = dict(_ROLES)
    if "--instance" in arguments:  # as in `plot`
        roles["FILE"] = _PLANS if arguments["--instance"] else _POINTS
    for label, value in arguments.items():
        if label in roles and value:
            files = value if isinstance(value, list) else [value]
            yield label, blamed if blamed in files else files[0], roles[label]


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
