"""Names a file that stands in another's place. This runs only once a command has failed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

from touaco import InputError
from touaco.formats._kinds import Kind, kind_of


class _Role(NamedTuple):
    wanted: str
    kinds: tuple[Kind, ...]


_INSTANCE = _Role("an instance or a job table", (Kind.instance, Kind.jobs))
_SCHEDULES = _Role("schedules", (Kind.schedules, Kind.plan))
_FRONT = _Role("a front", (Kind.front,))
# By what `--help` calls an argument, or by the name of an option.
_ROLES = {
    "INSTANCE": _INSTANCE,
    "--instance": _INSTANCE,
    "TABLE": _Role("a job table", _INSTANCE.kinds),
    "--tariff": _Role("prices", (Kind.prices, Kind.tariff, Kind.instance)),
    "SCHEDULES": _SCHEDULES,
    "--keep": _SCHEDULES,
    "--against": _SCHEDULES,
    "FRONT": _FRONT,
    "--front": _FRONT,
}
_ADVICE: Mapping[tuple[Kind | None, _Role], str] = {
    (Kind.front, _SCHEDULES): "`solve --schedules FILE` writes the schedules",
    (Kind.instance, _SCHEDULES): "`solve --schedules FILE` writes its schedules",
    (Kind.prices, _INSTANCE): "give it as --tariff, beside a job table",
    (Kind.tariff, _INSTANCE): "give it as --tariff, beside a job table",
    (Kind.instance, _FRONT): "`solve -o FILE` writes its front",
}
# Anybody's tables, whose kind is a guess, and no reason to hide the reader's own error.
_GUESSED = (Kind.jobs, Kind.prices, Kind.plan)


@dataclass(frozen=True)
class _Given:
    label: str
    file: str
    role: _Role
    kind: Kind | None


def explained(error: InputError, arguments: Mapping[str, Any]) -> InputError:
    """The error, or a better one if its file is of the wrong kind. `arguments` go by label."""
    named = list(_files(arguments, error.file))
    # The reader of fronts knows schedules by itself.
    if error.file not in (file for _, file, _ in named) or error.field == ("job",):
        return error
    given = (_Given(*each, kind_of(each[1])) for each in named)
    misplaced = [each for each in given if each.kind and each.kind not in each.role.kinds]
    for one, other in combinations(misplaced, 2):
        if one.kind in other.role.kinds and other.kind in one.role.kinds:
            facts = f"{one.file} is {one.kind}, and {other.file} is {other.kind}"
            return InputError(f"{one.label} and {other.label} are swapped: {facts}")
    return next((_named(each, error) for each in misplaced if each.file == error.file), error)


def _named(given: _Given, error: InputError) -> InputError:
    cause = f"{given.kind}, not {given.role.wanted}"
    if advice := _ADVICE.get((given.kind, given.role)):
        cause += f"; {advice}"
    if given.kind not in _GUESSED:
        return InputError(f"this is {cause}", file=error.file)
    own = f"{error.place}: " * bool(error.place) + error.cause
    return InputError(f"this looks like {cause}; otherwise: {own}", file=error.file)


def _files(arguments: Mapping[str, Any], blamed: str) -> Iterator[tuple[str, str, _Role]]:
    """Of a list, only the one at fault, or else the first."""
    roles = dict(_ROLES)
    if "--instance" in arguments:  # as in `plot`
        roles["FILE"] = _SCHEDULES if arguments["--instance"] else _FRONT
    for label, value in arguments.items():
        if label in roles and value:
            files = value if isinstance(value, list) else [value]
            yield label, blamed if blamed in files else files[0], roles[label]
