"""Sums of money as people write them: late fees, and the costs of set-ups."""

import re
from collections.abc import Callable, Mapping

from touaco._model.errors import InputError
from touaco._model.limits import MAX_NUMBER
from touaco.formats._money import is_currency
from touaco.formats._text import quote
from touaco.formats._units import hours_in
from touaco.formats._values import is_number, parse_number, tidy

_RATE = r"(?i)(.*?) ?(?:/|每|\b(?:per|pro|je|par|por|an?) ) ?([^\W\d]+\.?)"
_SUM = r"(-?)([^-+\d., ]{1,8}\.?)? ?([-+]?[\d.,' ]*\d)(?:[.,]--?)? ?([^-+\d., ]{1,8}\.?)?"


def split_rate(text: str) -> tuple[str, str]:
    """The sum in "15 EUR/h" or "360 per day", and its unit of time, if there is one."""
    found = re.fullmatch(_RATE, tidy(text)) if len(text) <= 100 else None
    return (found[1], found[2]) if found and hours_in(found[2]) else (text, "")


def split_currency(text: str) -> tuple[str, str]:
    """The number in "€200" or "200 EUR", and its currency, if there is one."""
    found = None if is_number(text) or len(text) > 100 else re.fullmatch(_SUM, tidy(text))
    if not found or (found[2] and found[4]):
        return text, ""
    word = found[2] or found[4] or ""
    return (found[1] + found[3], word) if not word or is_currency(word) else (text, "")


def parse_fee(text: str, mark: str | None = None) -> float:
    """A sum that is paid once, such as 200, "€200" or "200 EUR"."""
    if split_rate(text)[1]:
        raise InputError(f"{quote(text)} is a rate, but this is paid once")
    number, currency = split_currency(text)
    # Money has no three decimals, so "€1.500" is doubted although 1.500 is not.
    fee = parse_number(number, mark or ("?" if currency else None))
    if fee < 0:
        raise InputError(f"{quote(text)} must not be negative")
    if fee > MAX_NUMBER:
        raise InputError(f"{quote(text)} is beyond the limit of {MAX_NUMBER:,}")
    return fee


def parse_hourly_fee(text: str, mark: str | None = None, unit: str = "") -> float:
    """Per hour, from 15, "15 €/h" or "360 per day". A bare sum is per `unit`, else per hour."""
    money, stated = split_rate(text)
    return parse_fee(money, mark) / (hours_in(stated or unit) or 1)


FEE_PARSERS: Mapping[str, Callable[[str], float]] = {
    "late_fee": parse_fee,
    "late_per_hour": parse_hourly_fee,
}
