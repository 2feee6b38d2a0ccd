"""Days by their names: weekdays, which count from a start, and those that count from today."""

import re
import time
from datetime import date, datetime, timedelta, tzinfo

from touaco.formats._values.numbers import tidy

DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
WEEKDAYS = {
    name[:length]: number
    for number, name in enumerate(DAY_NAMES)
    for length in range(2, len(name) + 1)
}
NOW = "now"
FROM_TODAY = {NOW: 0, "today": 0, "tomorrow": 1, "yesterday": -1}
_WORD = re.compile(r"([a-z]{2,9})(?:[.,]{0,2} (?:at )?(.+)|\.?)")


def split_day(text: str) -> tuple[str, str] | None:
    """The name of a day with which a text begins, and the rest; None if there is none."""
    found = _WORD.fullmatch(tidy(text).lower()) if text.lstrip()[:1].isalpha() else None
    is_day = found and (found[1] in WEEKDAYS or found[1] in FROM_TODAY)
    return (found[1], found[2] or "") if found and is_day else None


def present(zone: tzinfo | None) -> datetime:
    """The minute that it is now."""
    return datetime.fromtimestamp(time.time() // 60 * 60, zone)


def day_named(name: str, start: datetime) -> date:
    """A weekday is among the seven days that begin with that of `start`."""
    if name in FROM_TODAY:
        return present(start.tzinfo).date() + timedelta(FROM_TODAY[name])
    return start.date() + timedelta((WEEKDAYS[name] - start.weekday()) % 7)
