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
_STATED = rf"\[?{_DEGREES}(?: ?(-|~|\.\.\.?|to|bis|±|\+/-|, (?=.*\]$)) ?{_DEGREES})?\]?"
_ABSOLUTE_ZERO = -273.15


def scale_named(word: str) -> str:
    """One of `SCALES`, from a word such as "degF" or "℃"; "" for any other word."""
    if not (found := re.fullmatch(_SCALE, _plain(word))) or not any(found.groups()):
        return ""
    return {"c": "°C", "f": "°F", "k": "K"}["".join(found.groups("")).lower()]


def parse_temperature(text: str, mark: str | None = None, scale: str = "") -> tuple[float, float]:
    """The lowest and the highest, from 180, "356 °F", "170-190", "[170, 190]" or "180 ± 5".

    A bare number is on `scale`, or else in °C.
    """
    found = re.fullmatch(_STATED, tidy(text)) if len(text) <= 100 and not is_number(text) else None
    words = [word for word in (found[2], found[5]) if word] if found else []
    if not (is_number(text) or (found and all(re.fullmatch(_SCALE, _plain(at)) for at in words))):
        raise InputError(f"{quote(text)} is not a temperature, such as 180 or 356 °F")
    low = high = parse_number(found[1] if found else text, mark)
    if found and found[3]:
        other = parse_number(found[4], mark)
        low, high = (low - other, low + other) if found[3] in ("±", "+/-") else (low, other)
    scale = next(filter(None, map(scale_named, words)), scale)
    return _celsius(min(low, high), scale), _celsius(max(low, high), scale)


def _plain(word: str) -> str:
    return unicodedata.normalize("NFKC", re.sub("[º˚]", "°", word)).strip(" ()[]")


def _celsius(degrees: float, scale: str) -> float:
    """A conversion is rounded, so that 356 °F equals 180 °C in spite of binary fractions."""
    converted = {"°F": (degrees - 32) / 1.8, "K": degrees + _ABSOLUTE_ZERO}
    celsius = round(converted[scale], 6) if scale in converted else degrees
    if celsius < _ABSOLUTE_ZERO:
        raise InputError(f"{degrees:g} {scale or '°C'} is below absolute zero")
    return celsius
