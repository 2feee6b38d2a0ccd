"""Time zones, by name, by offset, or as a header mentions them."""

import re
from contextlib import suppress
from datetime import UTC, timedelta, timezone, tzinfo
from functools import cache

from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote

# Only abbreviations with one meaning in power markets: CST and IST have several.
_OFFSETS = {
    **{"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2},
    **{"mez": 1, "mesz": 2, "eet": 2, "eest": 3, "est": -5, "edt": -4, "cdt": -5, "mst": -7},
    **{"mdt": -6, "pst": -8, "pdt": -7, "aest": 10, "aedt": 11, "jst": 9, "kst": 9},
}
# In a header, CET names the zone together with its summer time.
_MENTIONS = {
    r"ces?t|mes?z|central european|\+0?1(?::00)? ?/ ?(?:utc|gmt)?\+0?2": "Europe/Brussels",
    r"ees?t|eastern european": "Europe/Helsinki",
    r"wet": "Europe/Lisbon",
    r"bst|uk time": "Europe/London",
    r"ept|edt|eastern (?:prevailing )?time": "America/New_York",
    r"cpt|cdt|central (?:prevailing )?time": "America/Chicago",
    r"mpt|mdt|mountain (?:prevailing )?time": "America/Denver",
    r"ppt|pdt|pacific (?:prevailing )?time": "America/Los_Angeles",
    r"aedt": "Australia/Sydney",
    r"北京时间": "Asia/Shanghai",
}
_NAME = (
    r"(?i)(?<![a-z])(?:(?:africa|america|antarctica|arctic|asia|atlantic|australia|brazil|canada"
    r"|chile|etc|europe|indian|mexico|pacific|us)/[\w/+-]{1,60}|[ecmp]st\d[ecmp]dt)"
)
_OFFSET = r"([+-]) ?(\d\d?)(?::?([0-5]\d))?"


def parse_zone(text: str) -> tzinfo:
    """A zone such as Europe/Berlin, UTC or +08:00. The machine's own zone has no name here."""
    name = text.strip()
    if re.search(r"\d|^(utc|z)$", name, re.IGNORECASE) and (offset := utc_offset(name)) is not None:
        return fixed_zone(offset)
    if re.fullmatch(r"[A-Z][\w+-]{0,30}(/[\w+-]{1,30}){0,2}", name, re.ASCII):
        with suppress(KeyError, ValueError, OSError):
            return _named_zone(name)
    if known := _zone_names().get(name.casefold().replace(" ", "_")):
        return _named_zone(known)
    raise InputError(f"unknown time zone {quote(text)}; write it as Europe/Berlin or +08:00")


def _named_zone(name: str) -> tzinfo:
    from touaco._model.zones import named_zone

    return named_zone(name)


@cache
def _zone_names() -> dict[str, str]:
    """Each by its spelling in lower case."""
    from zoneinfo import available_timezones

    return {name.casefold(): name for name in sorted(available_timezones() - {"localtime"})}


def fixed_zone(offset: int) -> tzinfo:
    return timezone(timedelta(seconds=offset)) if offset else UTC


def utc_offset(text: str) -> int | None:
    """The seconds ahead of UTC that "+01:00", "UTC+8", "Z" or "(CEST)" stand for, else None."""
    text = re.sub(r"(?<=\d)\[[\w/]+\]$", "", text).lower().strip(" ()[]")
    if text in _OFFSETS:
        return _OFFSETS[text] * 3600
    found = re.fullmatch(rf"(?:utc|gmt)? ?{_OFFSET}", text)
    if not found or int(found[2]) > 14:
        return None
    return int(found[1] + "1") * (int(found[2]) * 3600 + int(found[3] or 0) * 60)


def mentioned_zone(text: str) -> tzinfo | None:
    """The zone that a header such as "MTU (CET/CEST)" or "HourUTC" names."""
    if named := re.search(_NAME, text):
        # What follows the name may be glued to it, as in Europe/Berlin_start.
        for end in reversed(list(re.finditer(r"[/_-]|$", named[0]))):
            if known := _zone_names().get(named[0][: end.start()].casefold()):
                return _named_zone(known)
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{3})(?=[A-Z][a-z])|_", " ", text).lower()
    words = re.sub(r"(?<=[a-z])(?=utc\b)|(?<=\butc)(?=[a-z])", " ", words)  # as in HOURUTC
    for pattern, name in _MENTIONS.items():
        if re.search(rf"(?:(?<![a-z])|(?=\+))(?:{pattern})(?![a-z])", words):
            return _named_zone(name)
    found = re.search(rf"\b(?:(?:utc|gmt)(?: ?{_OFFSET})?|est|mst|pst|aest|jst|kst)\b", words)
    offset = utc_offset(found[0]) if found else None
    return None if offset is None else fixed_zone(offset)
