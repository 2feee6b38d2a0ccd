"""Temperatures as people write them, in °C."""

import re
import unicodedata

from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote
from touaco.formats._values.numbers import is_number, parse_number, tidy

SCALES = ("°C", "°F", "K")
_SCALE = (
    r"(?i)(?:[°º˚]|deg(?:rees?|\.)?|grad)?[ _]?(?:([cfk])|(c)elsius|(f)ahrenheit|(k)elvin)|[°º˚度]"
)
_DEGREES = r"([-+]?[\d.,]+) ?([^-+\d±~./]{0,20}?)"
_STATED = rf"{_DEGREES}(?: ?(-|~|\.\.\.?|to|bis|±|\+/-) ?{_DEGREES})?"
_ABSOLUTE_ZERO = -273.15


def scale_named(word: str) -> str:
    """One of `SCALES`, from a word such as "degF" or "℃"; "" for any other word."""
    plain = unicodedata.normalize("NFKC", word.replace("º", "°")).strip(" ()[]")
    if not (found := re.fullmatch(_SCALE, plain)) or not any(found.groups()):
        return ""
    return {"c": "°C", "f": "°F", "k": "K"}["".join(found.groups("")).lower()]


def parse_temperature(text: str, mark: str | None = None, scale: str = "") -> float:
    """From 180, "356 °F" or "180 ± 5". A bare number is on `scale`, or else in °C.

    A range such as 170-190 gives its middle, at which it may surely run.
    """
    if is_number(text):
        return _celsius(parse_number(text, mark), scale)
    found = re.fullmatch(_STATED, tidy(text)) if len(text) <= 100 else None
    words = [word for word in (found[2], found[5]) if word] if found else []
    if not found or not all(scale_named(word) or re.fullmatch(_SCALE, word) for word in words):
        raise InputError(f"{quote(text)} is not a temperature, such as 180 or 356 °F")
    degrees = parse_number(found[1], mark)
    if found[3] and found[3] not in ("±", "+/-"):
        degrees = (degrees + parse_number(found[4], mark)) / 2
    return _celsius(degrees, next(filter(None, map(scale_named, words)), scale))


def _celsius(degrees: float, scale: str) -> float:
    """A conversion is rounded, so that 356 °F equals 180 °C in spite of binary fractions."""
    converted = {"°F": (degrees - 32) / 1.8, "K": degrees + _ABSOLUTE_ZERO}
    celsius = round(converted[scale], 6) if scale in converted else degrees
    if celsius < _ABSOLUTE_ZERO:
        raise InputError(f"{degrees:g} {scale or '°C'} is below absolute zero")
    return celsius
