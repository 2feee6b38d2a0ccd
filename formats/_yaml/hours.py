"""Recurring hours, as the rules of a tariff and the staffed hours give them."""

import re
from collections.abc import Mapping
from functools import partial
from itertools import groupby

from touaco._model.clock import HOUR, Hours
from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote
from touaco.formats._values.days import WEEKDAYS
from touaco.formats._values.moments import MONTHS, parse_time
from touaco.formats._values.numbers import tidy
from touaco.formats._yaml.node import Node

HOURS_KEYS = ("days", "from", "to", "months")
_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTHS = MONTHS | {f"{number:0{width}}": number for number in range(1, 13) for width in (1, 2)}
_DAY_GROUPS = {"weekdays?": "mon-fri", "weekends?": "sat-sun", "daily|all": "mon-sun"}


def read_hours(node: Node, fields: Mapping[str, Node]) -> Hours:
    """The hours that the `fields` of a mapping describe. What they leave out is unrestricted."""
    times = {key: fields[key].read(parse_clock) for key in ("from", "to") if key in fields}
    sets = {
        key: frozenset().union(*(item.read(parse) for item in fields[key].items()))
        for key, parse in (("days", parse_days), ("months", parse_months))
        if key in fields
    }
    with node.blamed():
        return Hours(times.get("from", 0), times.get("to", 24), **sets)


def name_months(months: frozenset[int]) -> str:
    """As they are typed: "jan-may, oct"."""
    runs = groupby(enumerate(sorted(months)), lambda pair: pair[1] - pair[0])
    named = ([_MONTH_NAMES[month - 1] for _, month in run] for _, run in runs)
    return ", ".join(run[0] + f"-{run[-1]}" * (len(run) > 1) for run in named)


def parse_clock(text: str) -> float:
    """Hours after midnight, from 22:00, 10 pm or 22."""
    if re.fullmatch(r"\d+[.,]\d+", text):
        raise InputError(f"{quote(text)} is ambiguous as a time of day; write it as 06:30")
    seconds, offset = parse_time(text)
    if offset is not None:
        raise InputError(f"{quote(text)} must be a time on the plant's clock, without a zone")
    return seconds / HOUR


def parse_days(text: str) -> frozenset[int]:
    for group, days in _DAY_GROUPS.items():
        text = re.sub(rf"(?i)\b(?:{group})\b", days, text)
    return _ranges(text, WEEKDAYS, "a day or a range of days, such as mon-fri")


def _ranges(text: str, names: Mapping[str, int], what: str) -> frozenset[int]:
    """The members of "dec-feb, jul". A range may wrap around."""
    cycle = sorted(set(names.values()))
    chosen: set[int] = set()
    for part in re.split(r"[,;/ ]+", re.sub(r" ?- ?| to |\.\.", "-", tidy(text).lower())):
        ends = part.split("-")
        if len(ends) > 2 or not all(end in names for end in ends):
            raise InputError(f"{quote(part)} is not {what}")
        first, last = cycle.index(names[ends[0]]), cycle.index(names[ends[-1]])
        chosen.update((cycle * 2)[first : first + (last - first) % len(cycle) + 1])
    return frozenset(chosen)


parse_months = partial(_ranges, names=_MONTHS, what="a month or a range of months, such as dec-feb")
