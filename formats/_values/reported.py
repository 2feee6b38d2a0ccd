"""A time that the shift has written down, which may lack its day or its year."""

from contextlib import suppress
from datetime import datetime, time, timedelta

from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote
from touaco.formats._values.days import WEEKDAYS, split_day
from touaco.formats._values.moments import parse_datetime, parse_time, split_date
from touaco.formats._values.numbers import is_number
from touaco.formats._values.short_dates import written_out

# How far from the planned time it may lie: without a day, with a weekday, and with a date.
_BARE = timedelta(hours=-6), timedelta(hours=12)
_BY_WEEKDAY = timedelta(days=-2), timedelta(days=4)
_DATED = timedelta(days=-14), timedelta(days=14)


def parse_reported(text: str, planned: datetime, may_be_bare: bool = True) -> datetime:
    """The reading that is near the `planned` time. It has an offset only if the text has one."""
    planned = planned.replace(tzinfo=None)
    readings, (early, late) = _dated(text, planned), _DATED
    if not readings:
        day, clock = split_day(text) or ("", text)
        if is_number(clock) or not clock or (day and day not in WEEKDAYS):
            raise InputError(f"{quote(text)} is not a time, such as 06:50 or Mon 06:50")
        first = datetime.combine(planned.date(), time()) + timedelta(seconds=parse_time(clock)[0])
        days = [
            at for at in range(-7, 8) if not day or (planned.weekday() + at) % 7 == WEEKDAYS[day]
        ]
        readings = [first + timedelta(at) for at in days if day or may_be_bare]
        early, late = _BY_WEEKDAY if day else _BARE
    for moment in readings:
        if early <= moment.replace(tzinfo=None) - planned <= late:
            return moment
    remedy = "mend one of them" if (early, late) == _DATED else "write its date too"
    raise InputError(
        f"{quote(text)} may be far from the planned {planned:%a %Y-%m-%d %H:%M}; {remedy}"
    )


def _dated(text: str, planned: datetime) -> list[datetime]:
    """With the day first, and with the month first."""
    readings = []
    for day_first in (True, False):
        with suppress(InputError):
            full = written_out(text, planned, day_first)
            if (split_date(full) or ("", ""))[1]:
                readings.append(parse_datetime(full, day_first))
    return readings
