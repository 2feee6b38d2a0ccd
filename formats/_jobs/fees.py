"""Sums of money as people write them: late fees, and the costs of set-ups."""

import re
from typing import NamedTuple

from touaco._model.errors import InputError
from touaco._model.limits import MAX_NUMBER
from touaco.formats._files.quoting import quote
from touaco.formats._values.money import Unit, is_currency
from touaco.formats._values.numbers import is_number, parse_number, tidy
from touaco.formats._values.units import HOURS, time_unit

PER = r"(?:/|每|\b(?:per|pro|je|par|por|an?) ) ?"
_SUM = r"(-?)([^-+\d., ]{1,8}\.?)? ?([-+]?[\d.,' ]*\d)(?:[.,]--?)? ?([^-+\d., ]{1,8}\.?)?"


class Fee(NamedTuple):
    amount: float
    currency: str


def split_fee(text: str) -> tuple[str, str, str]:
    """The number, the currency and the unit of time of "15 EUR/h". Any other text stays whole."""
    if is_number(text) or len(text) > 100:
        return text, "", ""
    money, rate = tidy(text), ""
    if (found := re.fullmatch(rf"(?i)(.*?) ?{PER}([^\W\d]+\.?)", money)) and time_unit(found[2]):
        money, rate = found[1], time_unit(found[2])
    found = re.fullmatch(_SUM, money)
    words = [word for word in (found[2], found[4]) if word] if found else []
    if not found or len(words) > 1 or not all(map(is_currency, words)):
        return text, "", ""
    sign = "".join(words).lower().rstrip(".")
    return found[1] + found[3], Unit(1, sign).currency or sign, rate


def fee_unit(word: str) -> str:
    """Such as "EUR/d" for "€ per day", or "/d" for "day"; "" for any other word."""
    _, currency, rate = split_fee(f"1 /{word}" if time_unit(word) else f"1 {word}")
    return f"{currency}/{rate}".rstrip("/")


def read_fee(text: str, mark: str | None = None, unit: str = "", is_rate: bool = False) -> Fee:
    """A sum such as "€200", or a rate per hour from "360 per day". `unit` adds what it lacks."""
    number, currency, rate = split_fee(text)
    # Money seldom has three decimals, so "€1.500" is ambiguous although 1.500 is not.
    money = parse_number(number, mark or ("?" if currency else None))
    usual_currency, _, usual_rate = unit.partition("/")
    if (rate or usual_rate) and not is_rate:
        raise InputError(f"{quote(text)} is a rate, but this is paid once")
    if money < 0:
        raise InputError(f"{quote(number)} must not be negative")
    if money > MAX_NUMBER:
        raise InputError(f"{quote(number)} is beyond the limit of {MAX_NUMBER:,}")
    return Fee(money / HOURS[rate or usual_rate or "h"], currency or usual_currency)


def parse_fee(text: str) -> float:
    return read_fee(text).amount
