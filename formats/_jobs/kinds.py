"""The kinds of value that a job has, and how a text of each is read."""

import math
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

from touaco._model.clock import describe_moment
from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote
from touaco.formats._jobs.fees import parse_fee, parse_hourly_fee, split_fee
from touaco.formats._values.moments import LIKE_A_TIME, parse_stored_moment
from touaco.formats._values.numbers import is_number, parse_duration, parse_number, parse_whole
from touaco.formats._values.short_dates import is_no_date, written_out
from touaco.formats._values.sizes import SIZE_UNITS, Amount, parse_count_or_amount
from touaco.formats._values.temperatures import SCALES, parse_temperature, scale_named
from touaco.formats._values.units import HOURS, hours_in, unit_named

NOTHING = frozenset(("", "-", "\u2013", "\u2014", "n/a", "N/A"))
TIME_OF_DAY = "time of day"
POINTED_MINUTES = ("h.mm", "hh.mm")  # 2.30 is two and a half hours
# What a header may have in place of a unit of time.
TIME_FORMAT = re.compile(r"h+[:.]m+(:s+)?|std:min|h:min|[ymdtj]{2,4}[-./].*|date|datum|local|")
_MINUTES_AND_SECONDS = re.compile(r"m+:s+|min:se[ck]")


class Notation(NamedTuple):
    """How all the texts of one column are written.

    `unit` is that of bare numbers. With `has_dates`, 27.03 and 45720.5 are dates and not hours.
    """

    start: datetime | None = None
    unit: str = ""
    mark: str | None = None
    day_first: bool | None = None
    has_dates: bool = False


@dataclass(frozen=True)
class Kind:
    """`combine` makes one value of those in several columns, and `show` spells one for people."""

    parse: Callable[[str, Notation], Any]
    units: Collection[str] = ()
    combine: Callable[[Sequence[Any]], Any] | None = None
    show: Callable[[Any, datetime | None], str] = lambda value, _: f"{value:g}"
    blanks: Collection[str] = NOTHING


def _hours_per(unit: str) -> float:
    if (hours := hours_in(unit)) is None and not TIME_FORMAT.fullmatch(unit):
        raise InputError(f"{quote(unit)} is no unit of time, such as h, min, s or d", ("unit",))
    return hours or 1


def _duration(text: str, notation: Notation) -> float:
    unit, mark = notation.unit, notation.mark
    if _MINUTES_AND_SECONDS.fullmatch(unit):
        return parse_duration(text, mark) / (1 if text.count(":") > 1 else 60)
    if unit in POINTED_MINUTES and is_number(text):
        text = f"{parse_number(text, mark):.2f}".replace(".", ":")
    hours = parse_duration(text, mark, _hours_per(unit) if is_number(text) else 1)
    if hours < 0:
        raise InputError(f"{quote(text)} is less than zero")
    return hours


def _total(durations: Sequence[float | None]) -> float:
    return round(math.fsum(filter(None, durations)) * 3600, 6) / 3600


def _moment(text: str, notation: Notation, ends: bool = False) -> float | None:
    start, unit = notation.start, notation.unit
    if is_no_date(text, ends):
        return None
    if start and unit == TIME_OF_DAY and LIKE_A_TIME.fullmatch(text):
        text = f"{start.date()} {text}"
    elif unit == "h" and LIKE_A_TIME.fullmatch(text):
        return parse_duration(text)
    elif start and (notation.has_dates or not is_number(text)):
        text = written_out(text, start, notation.day_first)
    hours = _hours_per(unit) if unit != TIME_OF_DAY else 1
    return parse_stored_moment(
        text, start, notation.mark, notation.day_first, hours, begins=not ends, ends=ends
    )


def _hourly_fee(text: str, notation: Notation) -> float:
    unit = notation.unit
    rate = unit_named(unit) or split_fee(f"1 {unit}").rate
    if unit and rate not in HOURS:
        raise InputError(f"{quote(unit)} is no unit of time", ("unit",))
    return parse_hourly_fee(text, notation.mark, rate)


def _names(text: str, _: Notation) -> list[str]:
    names = [name.strip(" '\"") for name in re.split(r"[,;|\n\uff0c、]", text.strip("[]"))]
    return [] if text.lower() in ("any", "all", "alle", "*") else list(filter(None, names))


def _joined(names: Sequence[str | None]) -> str:
    return "/".join(name or "" for name in names)


def _as_text(value: object, _: datetime | None) -> str:
    return ", ".join(value) if isinstance(value, list) else str(value)


def _as_end(hours: float, start: datetime | None) -> str:
    """Midnight is shown with the day that it ends."""
    day, _, time = describe_moment(start, hours - 1 / 3600).rpartition(" ")
    return f"{day} 24:00" if time == "23:59:59" else describe_moment(start, hours)


def _size(text: str, notation: Notation) -> Amount:
    return parse_count_or_amount(text, notation.mark, notation.unit)


ID = Kind(lambda text, _: str(text), combine=_joined, show=_as_text, blanks=("",))
NAME = Kind(ID.parse, combine=_joined, show=_as_text)
NAMES = Kind(_names, show=_as_text)
WHOLE = Kind(lambda text, notation: parse_whole(text, notation.mark), blanks=("",))
SIZE = Kind(_size, SIZE_UNITS, show=_as_text, blanks=("",))
DURATION = Kind(_duration, HOURS, _total, lambda hours, _: f"{hours:.4g} h")
BEGINNING = Kind(_moment, HOURS, show=lambda hours, start: describe_moment(start, hours))
END = Kind(partial(_moment, ends=True), HOURS, show=_as_end)
TEMPERATURE = Kind(
    lambda text, notation: parse_temperature(text, notation.mark, scale_named(notation.unit)),
    SCALES,
    show=lambda degrees, _: f"{degrees:.5g} °C",
)
FEE = Kind(lambda text, notation: parse_fee(text, notation.mark))
HOURLY_FEE = Kind(_hourly_fee)
MOMENTS, FEES = (BEGINNING, END), (FEE, HOURLY_FEE)
