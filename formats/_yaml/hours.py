"""Recurring hours, as the rules of a tariff and the staffed hours give them."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from itertools import groupby

from touaco._model.clock import HOUR, Hours, Shift, seconds
from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote
from touaco.formats._values.days import DAY_NAMES, WEEKDAYS
from touaco.formats._values.moments import MONTHS, parse_time
from touaco.formats._values.numbers import tidy
from touaco.formats._yaml.keys import Key, Kind, Record
from touaco.formats._yaml.kinds import NAMES, WHOLE, list_of, parsed

_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTHS = MONTHS | {f"{number:0{width}}": number for number in range(1, 13) for width in (1, 2)}
_DAY_GROUPS = {"weekdays?": "mon-fri", "weekends?": "sat-sun", "daily|all": "mon-sun"}


def name_months(months: frozenset[int]) -> str:
    """As they are typed: "jan-may, oct"."""
    runs = groupby(enumerate(sorted(months)), lambda pair: pair[1] - pair[0])
    named = ([_MONTH_NAMES[month - 1] for _, month in run] for _, run in runs)
    return ", ".join(run[0] + f"-{run[-1]}" * (len(run) > 1) for run in named)


def parse_clock(text: str) -> float:
    """Hours after midnight, from 22:00, 10 pm or 22."""
    if re.fullmatch(r"\d+[.,]\d+", text):
        raise InputError(f"{quote(text)} is ambiguous as a time of day; write it as 06:30")
    since_midnight, offset = parse_time(text)
    if offset is not None:
        raise InputError(f"{quote(text)} must be a time on the plant's clock, without a zone")
    return since_midnight / HOUR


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


def _write_clock(hours: float) -> str:
    minutes, rest = divmod(seconds(hours), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


def _set_of(parse: Callable[[str], frozenset[int]], name: Callable[[int], object]) -> Kind:
    return Kind(
        NAMES.schema,
        lambda node, _: frozenset().union(*(item.read(parse) for item in node.items())),
        lambda members: list(map(name, sorted(members))),
    )


_DAYS = _set_of(parse_days, lambda day: DAY_NAMES[day][:3])
_CLOCK = parsed(parse_clock, examples=["22:00"])._replace(write=_write_clock)
HOURS = Record(
    "hours",
    Hours,
    Key("months", _set_of(parse_months, int), "Such as dec-feb, or [6, 7, 8]. Default: all year."),
    Key("days", _DAYS, "Such as mon-fri, or [sat, sun]. Default: every day."),
    Key("from", _CLOCK, "Default: 00:00.", field="begin", always_written=True),
    Key(
        "to", _CLOCK, "Default: 24:00. It may be on the next day.", field="end", always_written=True
    ),
)
_SHIFT = Record(
    "shift",
    lambda people=None, **hours: (
        Hours(**hours) if people is None else Shift(**hours, people=people)
    ),
    *HOURS.keys.values(),
    Key("people", WHOLE, "How many ovens can be loaded at once. Default: any number."),
)
SHIFTS = list_of(_SHIFT)
