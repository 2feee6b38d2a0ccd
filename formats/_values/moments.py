"""Dates, times of day and moments as people write them, whatever the machine's locale.

`day_first` says how to read 01/02/2024 where the context has settled it, else it is None.
"""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import lru_cache, partial

from touaco._model.clock import DAY, as_typed, describe_moment, hours_from, moment_at
from touaco._model.errors import InputError, notice
from touaco.formats._files.quoting import quote
from touaco.formats._values.days import FROM_TODAY, NOW, day_named, present, split_day
from touaco.formats._values.numbers import parse_duration, tidy
from touaco.formats._values.zones import fixed_zone, utc_offset

_MONTH_NAMES = (
    "january januar jänner janvier enero gennaio janeiro januari",
    "february februar février febrero febbraio fevereiro februari",
    "march märz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3 + name.startswith("jui"), len(name) + 1)  # juin or juillet
}
_WEEKDAY = r"(?:(?:mo|tu|we|th|fr|sa|su|di|mi|do|so)[a-z]{0,8}\.?,? )?"
_YEAR = r"(?:\d{4}|\d\d(?![\d:]))"
_UNORDERED = re.compile(r"^[^\d]{0,12}(\d\d?)[-/](\d\d?)[-/]\d")
LIKE_A_TIME = re.compile(r"(?:[01]?\d|2[0-3]):[0-5]\d(?::00)?")
_CLOCK_SIGN = r"\d:\d|\d ?(?:h|[ap]\.? ?m|uhr)"  # Fri 12 and Fri 12.04 may be dates
# These two are slow to compile, so that waits until a file has a date.
_DATE = (
    rf"(?i){_WEEKDAY}(\d{{4}}[-/.年]\d\d?[-/.月]\d\d?日?"
    r"|\d{4}(?:년 ?\d\d?월 ?\d\d?일|\. \d\d?\. \d\d?\.?)"
    r"|(?:19|20)\d\d[01]\d[0-3]\d(?=$|[ T]|(?:\d\d){1,2}$)"
    rf"|\d\d?(?:/\d\d?/|-\d\d?-|\. ?\d\d?\. ?){_YEAR}"
    rf"|\d\d?(?:st|nd|rd|th|\.)?[- /]?[a-zäçéû]{{3,10}}\.?,?[- /]?{_YEAR}"
    r"|[a-z]{3,9}\.? \d\d?(?:st|nd|rd|th)?,? \d{4})(?:[ T,_:]+(?:at |- )?|(?<=\d{8})|(?<=[日일])|$)"
)
_TIME = (
    r"(?i)(上午|下午|오전|오후)? ?(\d\d?)"
    r"(?:(?:[:.h时点]|시 ?)?([0-5]\d)[分분]?(?:[:.]?([0-5]\d)([.,]\d+)?)?)?"
    r" ?(?:([ap])\.? ?m\b\.?|uhr|h\b|时|点|시)?(.*)"
)


@lru_cache(maxsize=16)  # Reading one moment asks several times.
def split_date(text: str) -> tuple[str, str] | None:
    """The date with which a text begins, and the rest; None if there is none."""
    text = tidy(text)
    found = re.match(_DATE, text) if len(text) > 5 else None
    return (found[1], text[found.end() :]) if found else None


def day_first_in(texts: Iterable[str]) -> bool | None:
    """Whether these dates put the day first, as far as a number above 12 shows it."""
    orders = set()
    for found in filter(None, map(_UNORDERED.search, texts)):
        first, second = int(found[1]) > 12, int(found[2]) > 12
        if first != second and split_date(found.string):
            orders.add(first)
    return orders.pop() if len(orders) == 1 else None


def date_order(texts: Iterable[str], day_first: bool | None) -> str:
    """As a setting names it, dmy or mdy; nothing unless the dates are of a form that needs it."""
    if day_first is None or not any(map(_UNORDERED.search, texts)):
        return ""
    return "dmy" if day_first else "mdy"


@lru_cache(maxsize=4096)
def parse_date(text: str, day_first: bool | None = None) -> date:
    """A date without a time. With dots, the day comes first."""
    parts = split_date(text)
    if parts is None or parts[1]:
        raise InputError(f"{quote(text)} is not a date, such as 2024-03-25")
    year, month, day = _year_month_day(parts[0], day_first)
    try:
        found = date(year + 2000 if year < 100 else year, month, day)
    except ValueError:
        raise InputError(f"there is no date {quote(text)}") from None
    if not 1900 <= found.year <= 9000:
        raise InputError(f"the year of {quote(text)} is out of range")
    return found


@lru_cache(maxsize=4096)
def parse_time(text: str) -> tuple[int, int | None]:
    """The seconds after midnight, up to 24:00, and the seconds ahead of UTC if they are given."""
    if found := re.fullmatch(_TIME, tidy(text)):
        leading, hour, minute, second, fraction, half, zone = found.groups()
        half = {"上午": "a", "下午": "p", "오전": "a", "오후": "p"}.get(leading, half)
        hours = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
        seconds = hours * 3600 + int(minute or 0) * 60 + int(second or 0)
        seconds += round(float("0." + fraction[1:])) if fraction else 0
        offset = utc_offset(zone) if zone else None
        if seconds <= DAY and (offset is not None or not zone) and not (half and int(hour) > 12):
            return seconds, offset
    raise InputError(f"{quote(text)} is not a time of day, such as 06:00")


def parse_datetime(text: str, day_first: bool | None = None) -> datetime:
    """A date and time, aware if it carries an offset. A date alone means its first second."""
    parts = split_date(text)
    if parts is None:
        raise InputError(f"{quote(text)} is not a date and time, such as 2024-03-25 06:00")
    seconds, offset = parse_time(parts[1]) if parts[1] else (0, None)
    zone = None if offset is None else fixed_zone(offset)
    return datetime.combine(parse_date(parts[0], day_first), time(), zone) + timedelta(0, seconds)


def parse_moment(
    text: str,
    start: datetime | None,
    mark: str | None = None,
    day_first: bool | None = None,
    unit: float = 1,
    *,
    begins: bool = False,
    ends: bool = False,
    is_stored: bool = False,
) -> float:
    """Hours from the start, given as a duration, or by a date or a name on the plant's clock.

    A day without a time means its beginning, but its end for something that `ends` by then.
    For `begins`, see `parse_named`. A moment that `is_stored` in a file may not count from today.
    """
    if (parts := split_date(text)) and parts[1] and start:
        return hours_from(start, parse_datetime(text, day_first))
    has_name = is_named(text)
    if not has_name and not (parts and (start or not text.isdigit())):
        notice_time_of_day(text, start)
        return _hours_from_start(text, mark, unit)
    if start is None:
        kind = "on the clock" if has_name else "a date"
        raise InputError(f"{quote(text)} is {kind}, so the instance needs a `start:` (--start)")
    full = at_day_end(text) if ends else text
    moment = parse_named(full, start, begins) if has_name else parse_datetime(full, day_first)
    # Where the clocks change at midnight, 00:00 is in doubt, but the turn of the day is not.
    hours = hours_from(start, moment.replace(tzinfo=start.tzinfo) if is_whole_day(text) else moment)
    if has_name and not is_stored:
        notice(f"{quote(text)} is {describe_moment(start, hours)}")
    elif has_name and tidy(text).lower().startswith(tuple(FROM_TODAY)):
        cause = f"{quote(text)} would move with the day on which the file is read"
        raise InputError(f"{cause}; write {as_typed(moment_at(start, hours))}", ("moment",))
    elif has_name:
        notice(f"weekdays are those of the seven days from the start, {describe_moment(start, 0)}")
    return hours


parse_stored_moment = partial(parse_moment, is_stored=True)


def _hours_from_start(text: str, mark: str | None, unit: float) -> float:
    try:
        return parse_duration(text, mark, unit)
    except InputError as error:
        if error.field == ("mark",):
            raise
    cause = "is neither hours from the start nor a date and time, such as 2024-03-29 12:00"
    raise InputError(f"{quote(text)} {cause}")


def is_named(text: str) -> bool:
    """Whether it is a moment such as now, tomorrow 06:00 or Fri 12:00."""
    return split_day(text) is not None and split_date(text) is None


def is_whole_day(text: str) -> bool:
    """Whether it is a date or the name of a day, without a time."""
    day, time_of_day = split_date(text) or split_day(text) or (NOW, "")
    return day != NOW and not time_of_day


def at_day_end(text: str) -> str:
    """A whole day as the moment at which it ends. Any other text stays as it is."""
    return f"{text} 24:00" if is_whole_day(text) else text


def parse_named(text: str, start: datetime, begins: bool = False) -> datetime:
    """What `parse_datetime` would make of a named moment, were it written with its date.

    A weekday is the first such moment after the start, as an end must be. For something that
    `begins`, the start's own day counts whole: a release on Monday is not put off by a week.
    """
    name, rest = split_day(text) or ("", "")
    if name == NOW and not rest:
        return present(start.tzinfo)
    rest = {"": "00:00", "noon": "12:00"}.get(rest, rest)
    if name == NOW or not re.search(_CLOCK_SIGN, rest):
        raise InputError(f"{quote(text)} is not a moment such as now, tomorrow 06:00 or Fri 12:00")
    moment = parse_datetime(f"{day_named(name, start)} {rest}")
    has_passed = moment <= (start if moment.tzinfo else start.replace(tzinfo=None))
    return moment + timedelta(7) if has_passed and not (begins or name in FROM_TODAY) else moment


def notice_time_of_day(text: str, start: datetime | None) -> None:
    """Warn of a moment that counts hours, but looks like a time on the clock."""
    if start and start.time() != time() and LIKE_A_TIME.fullmatch(text):
        notice(
            "a moment such as 14:00 counts hours from the start; "
            "for a time of day, write its date before it"
        )


def _year_month_day(text: str, day_first: bool | None) -> tuple[int, int, int]:
    if text.isdigit():
        return int(text[:4]), int(text[4:6]), int(text[6:])
    digits = re.findall(r"\d+", text)
    numbers = [int(each) for each in digits]
    if len(numbers) == 2:
        name = re.findall(r"[^\W\d]{3,}", text.lower())[-1]
        return numbers[1], MONTHS.get(name, 0), numbers[0]
    if len(digits[0]) == 4:
        return numbers[0], numbers[1], numbers[2]
    first, second, year = numbers
    if "." in text or first == second:
        day_first = True
    elif day_first is None:
        if max(first, second) <= 12:
            full = year + 2000 if year < 100 else year
            choices = f"{full}-{second:02}-{first:02} or {full}-{first:02}-{second:02}"
            cause = f"{quote(text)} is ambiguous between day and month first: write {choices}"
            raise InputError(cause, ("dates",))
        day_first = first > 12
    return (year, second, first) if day_first else (year, first, second)
