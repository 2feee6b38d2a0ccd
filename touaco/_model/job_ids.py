"""The ids that touaco makes up itself: for jobs without one, for a `count`, and in a replan."""

import re
from collections.abc import Container
from itertools import chain, count

_OF_A_COUNT = re.compile(r"(.+)#\d+", re.DOTALL)
_OF_AN_ABORTED_RUN = re.compile(r"(.+) \(aborted(?: \d+)?\)", re.DOTALL)


class Position(str):
    """The id of a job that has none but its place in the table. It shifts when a row leaves."""

    __slots__ = ()


class Filtered(str):
    """The id of a job whose table has a filter, such as one that lets only open jobs through."""

    __slots__ = ()


class FilteredPosition(Filtered, Position):
    __slots__ = ()


def ids_of_a_row(name: str | None, place: int, number: int, is_filtered: bool) -> list[str]:
    """Their types tell a replan how far it can trust them."""
    kind: type[str] = Filtered if is_filtered else str
    if name is None:
        name, kind = str(place), FilteredPosition if is_filtered else Position
    return list(map(kind, counted_ids(name, number)))


def counted_ids(name: str, number: int) -> list[str]:
    return [name] if number == 1 else [f"{name}#{copy + 1}" for copy in range(number)]


def count_name(job: str) -> str:
    """What the ids of one `count` share. Any other id is its own."""
    found = _OF_A_COUNT.fullmatch(job)
    return found[1] if found else job


def aborted_id(job: str, taken: Container[str]) -> str:
    """Such as "a (aborted)": the name of a run in the past whose id an open job needs."""
    names = chain([f"{job} (aborted)"], (f"{job} (aborted {number})" for number in count(2)))
    return next(name for name in names if name not in taken)


def aborted_job(name: str) -> str | None:
    """The job that has to run again, if this names a run that a breakdown cut short."""
    found = _OF_AN_ABORTED_RUN.fullmatch(name)
    return found[1] if found else None
