"""Sums of money as people write them: late fees, and the costs of set-ups."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from touaco._model.errors import InputError
from touaco._model.limits import MAX_NUMBER
from touaco.formats._files.quoting import quote
from touaco.formats._values.money import is_currency
from touaco.formats._values.numbers import is_number, parse_number, tidy
from touaco.formats._values.units import HOURS, hours_in, unit_named

_RATE = r"(?i)(.*?) ?(?:/|每|\b(?:per|pro|je|par|por|an?) ) ?([^\W\d]+\.?)"
_SUM = r"(-?)([^-+\d., ]{1,8}\.?)? ?([-+]?[\d.,' ]*\d)(?:[.,]--?)? ?([^-+\d., ]{1,8}\.?)?"


class Fee(NamedTuple):
    """The parts of "15 EUR/h". `rate` is the symbol of a unit of time."""

    number: str
    currency: str = ""
    rate: str = ""


def split_fee(text: str) -> Fee:
    """What is no sum of money stays whole, as the `number`."""
    if is_number(text) or len(text) > 100:
        return Fee(text)
    money, rate = tidy(text), ""
    if (found := re.fullmatch(_RATE, money)) and hours_in(found[2]):
        money, rate = found[1], unit_named(found[2])
    found = re.fullmatch(_SUM, money)
    words = [word for word in (found[2], found[4]) if word] if found else []
    if not found or len(words) > 1 or not all(map(is_currency, words)):
        return Fee(text)
    return Fee(found[1] + found[3], "".join(words), rate)


def parse_fee(text: str, mark: str | None = None) -> float:
    """A sum that is paid once, such as 200, "€200" or "200 EUR"."""
    if (fee := split_fee(text)).rate:
        raise InputError(f"{quote(text)} is a rate, but this is paid once")
    return _money(fee, mark)


def parse_hourly_fee(text: str, mark: str | None = None, rate: str = "") -> float:
    """Per hour, from 15, "15 €/h" or "360 per day". A bare sum is per `rate`, else per hour."""
    fee = split_fee(text)
    return _money(fee, mark) / HOURS[fee.rate or rate or "h"]


def _money(fee: Fee, mark: str | None) -> float:
    # Money seldom has three decimals, so "€1.500" is doubted although 1.500 is not.
    money = parse_number(fee.number, mark or ("?" if fee.currency else None))
    if money < 0:
        raise InputError(f"{quote(fee.number)} must not be negative")
    if money > MAX_NUMBER:
        raise InputError(f"{quote(fee.number)} is beyond the limit of {MAX_NUMBER:,}")
    return money


FEE_PARSERS: Mapping[str, Callable[[str], float]] = {
    "late_fee": parse_fee,
    "late_per_hour": parse_hourly_fee,
}
