"""Numbers and durations as people write them. Dates and moments are in `moments`.

`mark` is the decimal mark where the context has settled it, else None. It matters only for
a number such as 1,234 or 1.234; every other number shows its own mark.
"""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cache

from touaco._model.errors import InputError
from touaco._model.limits import Size
from touaco.formats._files.quoting import quote
from touaco.formats._values.units import HOURS, unit_named

NOTHING = frozenset(("", "-", "\u2013", "\u2014", "n/a", "N/A"))
_PLAIN = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([ '_.,])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_FRACTION = re.compile(r"[+-]?[\d.,' ]*?([.,])(\d+)(?:[eE][+-]?\d+)? ?[^\d.,:]{0,9}")
_AMOUNT = re.compile(r" ?(\d[\d.,]*|[.,]\d+) ?([^\W\d_]*)\.?(?:, | and )?")
_DAYS = r"(?:(\d+)(?: ?(?:d|days?),? |\.(?=\d\d:\d\d:)))?"  # "1 day, 2:00", or .NET's 1.02:00:00
_CLOCK = re.compile(_DAYS + r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h)?")
_ISO = re.compile(r"^p(\d+d)?(?:t|$)")
_SIGNS = str.maketrans("\u2212\u2013\u2019", "--'") | {
    wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)
}
_LONGEST = 100


class Stored(str):
    """A number from a workbook's cell, whose point is a decimal point in every locale."""

    __slots__ = ()


def tidy(text: str) -> str:
    """Full-width digits, typographic signs and odd spaces made plain."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_SIGNS)
    return " ".join(text.split())


def fold(text: str) -> str:
    """A text in one spelling, for comparing what a user typed with a cell."""
    return tidy(text).casefold().replace("\u0307", "").replace("\u0131", "i")


def squeeze(text: str) -> str:
    """What two names share that differ only by a slip: in letter case, spaces or a last point."""
    return fold(text).replace(" ", "").rstrip(".")


def natural(name: str) -> tuple[str, str]:
    """A key to sort by, so that oven 2 comes before oven 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name), name


def speller(names: Iterable[str], likeness: Callable[[str], object] = fold) -> Callable[[str], str]:
    """Gives the one name that a text is like, by default in any letter case; else the text."""
    alike = defaultdict(list)
    for name in names:
        alike[likeness(name)].append(name)
    return cache(lambda text: found[0] if len(found := alike[likeness(text)]) == 1 else text)


def parse_number(text: str, mark: str | None = None) -> float:
    """A finite number, such as 12, -0.5, 1e3, 2,5 or 1.234,5."""
    number = float(_plain(text, mark))
    if not math.isfinite(number):
        raise InputError(f"{quote(text)} is too large")
    return number


def parse_size(text: str, mark: str | None = None) -> Size:
    """A number that keeps every digit, in the plainest type that does."""
    plain = _plain(text, mark)
    if plain.isdigit():
        return int(plain)
    exact, rounded = Decimal(plain), parse_number(plain)
    return rounded if Decimal(repr(rounded)) == exact else exact


def parse_whole(text: str, mark: str | None = None) -> int:
    number = parse_size(text, mark)
    if number != int(number):
        raise InputError(f"{quote(text)} is not a whole number")
    return int(number)


def is_number(text: str) -> bool:
    if ":" in text:  # This spares a column of dates and times an error for each cell.
        return False
    try:
        _plain(text, ".")
    except InputError:
        return False
    return True


def parse_duration(text: str, mark: str | None = None, unit: float = 1) -> float:
    """Hours, from 1.5, 90min, 1.5h, 1h30, 1:30 or 2d. A bare number counts `unit` hours."""
    if is_number(text):
        return _scaled(parse_number(text, mark), unit)
    plain = tidy(text).lower()
    sign, plain = (-1, plain[1:]) if plain.startswith("-") else (1, plain)
    if len(plain) <= _LONGEST:
        if clock := _CLOCK.fullmatch(plain):
            days, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
            return sign * (days * 86400 + hours * 3600 + minutes * 60 + seconds) / 3600
        amounts = _ISO.sub(r"\1", plain).replace("'", "min")
        if (total := _sum_of_amounts(amounts, mark)) is not None:
            return sign * total
    raise InputError(f"{quote(text)} is not a duration, such as 1.5, 90min, 1h30, 1:30 or 2d")


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    marks: set[str] = set()
    for text in texts:
        may_tell = ("." in text and "." not in marks) or ("," in text and "," not in marks)
        found = may_tell and len(text) <= _LONGEST and _FRACTION.fullmatch(text)
        if not found or text.count(found[1]) > 1 or isinstance(text, Stored):
            continue
        if not _EITHER.fullmatch(text[: found.end(2)]):
            marks.add(found[1])
    return marks


def _plain(text: str, mark: str | None) -> str:
    """The number as Python writes it. With a `mark` of "?", even 1.234 is ambiguous."""
    if len(text) <= _LONGEST:
        if isinstance(text, Stored) or (mark in (None, ".") and _PLAIN.fullmatch(text)):
            return text
        plain = tidy(text)
        if _EITHER.fullmatch(plain):
            return _either(plain, mark)
        if _PLAIN.fullmatch(pointed := plain.replace(",", ".")):
            return pointed
        if grouped := _GROUPED.fullmatch(plain):
            return grouped[1].replace(grouped[2], "") + (f".{grouped[3]}" if grouped[3] else "")
    raise InputError(f"{quote(text)} is not a number" if text else "a number is missing")


def _either(text: str, mark: str | None) -> str:
    sign = text[-4]
    fraction, whole = text.replace(sign, "."), text.replace(sign, "")
    if mark == "?" or (mark is None and sign == ","):
        cause = f"{quote(text)} is ambiguous: write {whole} for the whole number, or {text}0"
        raise InputError(f"{cause} for the decimal", ("mark",))
    return fraction if sign == (mark or ".") else whole


def _scaled(amount: float, unit: float) -> float:
    """Dividing keeps 20 minutes equal to 1 / 3."""
    return amount * unit if unit >= 1 else amount / round(1 / unit)


def _sum_of_amounts(text: str, mark: str | None) -> float | None:
    """The hours in "2d 4h" or "1h30". Each unit must be shorter than the one before."""
    total, position, previous = 0.0, 0, math.inf
    while position < len(text):
        if not (part := _AMOUNT.match(text, position)):
            return None
        amount, word = part.groups()
        is_minutes = not word and previous == 1 and re.fullmatch(r"[0-5]?\d", amount)
        unit = 1 / 60 if is_minutes else HOURS.get(unit_named(word))
        if unit is None or unit >= previous:
            return None
        total += _scaled(parse_number(amount, mark), unit)
        position, previous = part.end(), unit
    return total if text else None
