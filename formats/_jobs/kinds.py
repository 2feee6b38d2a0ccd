"""The kinds of value that a job has, and how a text of each is read."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

from touaco._model.clock import describe_moment
from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote
from touaco.formats._values import numbers
from touaco.formats._values.moments import LIKE_A_TIME, parse_stored_moment
from touaco.formats._values.money import fee_unit, read_fee
from touaco.formats._values.short_dates import is_no_date, written_out
from touaco.formats._values.sizes import parse_amount
from touaco.formats._values.temperatures import parse_temperature, scale_named
from touaco.formats._values.units import HOURS, size_unit, time_unit

# These stand in the place of a unit of time.
DATES = "dates"  # 27.03 and 45720.5 are dates, and not hours
TIME_OF_DAY = "time of day"
POINTED_MINUTES = ("h.mm", "hh.mm")  # 2.30 is two and a half hours
# These say how the names of steps are ordered.
BY_ROWS, _ = ORDERS = "row order", "alphabetical"
_YES, _NO = ("yes", "y", "true", "1", "x", "ja", "是"), ("no", "n", "false", "0", "nein", "否")


class Notation(NamedTuple):
    """How all the texts of one column are written. `unit` is that of bare numbers."""

    start: datetime | None = None
    unit: str = ""
    mark: str | None = None
    day_first: bool | None = None


class Kind(NamedTuple):
    """`unit` gives the symbol of a word that is one of its units, and else nothing.

    `combine` makes one value of those in several columns, and `show` spells one for people.
    """

    parse: Callable[[str, Notation], Any]
    unit: Callable[[str], str] = lambda _: ""
    combine: Callable[[Sequence[Any]], Any] | None = None
    show: Callable[[Any, datetime | None], str] = lambda value, _: str(value)
    blanks: Collection[str] = numbers.NOTHING


def _duration(text: str, notation: Notation) -> float:
    unit, mark = notation.unit, notation.mark
    if ":" in unit and re.fullmatch(r"m+:s+|min:se[ck]", unit):
        return numbers.parse_duration(text, mark) / (1 if text.count(":") > 1 else 60)
    if unit in POINTED_MINUTES and numbers.is_number(text):
        text = f"{numbers.parse_number(text, mark):.2f}".replace(".", ":")
    if (hours := numbers.parse_duration(text, mark, HOURS.get(unit, 1))) < 0:
        raise InputError(f"{quote(text)} is less than zero")
    return hours


def _total(durations: Sequence[float | None]) -> float:
    return round(math.fsum(filter(None, durations)) * 3600, 6) / 3600


def _moment(text: str, notation: Notation, ends: bool = False) -> float | None:
    start, unit, mark, day_first = notation
    if is_no_date(text, ends):
        return None
    if start and unit == TIME_OF_DAY and LIKE_A_TIME.fullmatch(text):
        text = f"{start.date()} {text}"
    elif unit == "h" and LIKE_A_TIME.fullmatch(text):
        return numbers.parse_duration(text)
    elif start and (unit == DATES or not numbers.is_number(text)):
        text = written_out(text, start, day_first)
    hours = HOURS.get(unit, 1)
    return parse_stored_moment(text, start, mark, day_first, hours, begins=not ends, ends=ends)


def _names(text: str, _: Notation) -> list[str]:
    names = [name.strip(" '\"") for name in re.split(r"[,;|\n\uff0c、]", text.strip("[]"))]
    return [] if text.lower() in ("any", "all", "alle", "*") else list(filter(None, names))


def _flag(text: str, _: Notation) -> bool:
    if text.lower() not in (*_YES, *_NO):
        raise InputError(f"{quote(text)} is neither yes nor no")
    return text.lower() in _YES


NAME = Kind(
    lambda text, _: unicodedata.normalize("NFC", str(text)),  # An accent may be one sign, or two.
    combine=lambda names: "/".join(name or "" for name in names),
)
ID = NAME._replace(parse=lambda text, _: str(text), blanks=("",))
# Some programs save the step 10 as 10.0.
STEP = NAME._replace(parse=lambda text, _: re.sub(r"^(\d+)[.,]0+$", r"\1", str(text)))
FLAG = Kind(_flag)
NAMES = Kind(_names, show=lambda names, _: ", ".join(names))
COUNT = Kind(lambda text, how: numbers.parse_whole(text, how.mark))
WHOLE = COUNT._replace(blanks=("",))
SIZE = Kind(lambda text, how: parse_amount(text, how.mark, how.unit), size_unit, blanks=("",))
DURATION = Kind(_duration, time_unit, _total, lambda hours, _: f"{hours:.4g} h")
BEGINNING = Kind(_moment, time_unit, show=lambda hours, start: describe_moment(start, hours))
END = BEGINNING._replace(parse=partial(_moment, ends=True))
TEMPERATURE = Kind(
    lambda text, how: parse_temperature(text, how.mark, how.unit),
    scale_named,
    show=lambda ends, _: " to ".join(f"{end:.5g}" for end in dict.fromkeys(ends)) + " °C",
)
FEE = Kind(
    lambda text, how: read_fee(text, how.mark, how.unit), fee_unit, show=lambda at, _: f"{at[0]:g}"
)
HOURLY_FEE = FEE._replace(parse=lambda text, how: read_fee(text, how.mark, how.unit, is_rate=True))
MOMENTS, FEES = (BEGINNING, END), (FEE, HOURLY_FEE)
