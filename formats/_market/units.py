"""Units of price. Each reads as what to divide by for whole money per kWh: 1,000 for EUR/MWh."""

import re
from collections.abc import Sequence
from fractions import Fraction

from touaco._model.errors import InputError
from touaco.formats._text import quote
from touaco.formats._values import tidy

_CURRENCIES = (
    r"[€$£¥￥₹₽₺₩元円]|人民币|eur|euros?|usd|gbp|dkk|nok|sek|chf|pln|czk|huf|ron|bgn|try|tl|aud|nzd"
    r"|cad|cny|rmb|yuan|jpy|yen|inr|rs|krw|brl|mxn|sgd|php|zar|uah|rub|kr|zł|kč|ft|lei|dollars?"
)
_CENTS = r"(?:euro?|us|aud?|€)? ?(?:cents?|cts?|¢)|pence|gbx|[öøo]re|rp|rappen|snt"
_MONEY = rf"(?<![a-z])(?:({_CENTS}|c[€$]?|p|gr|分)|(厘)|{_CURRENCIES})(?![a-z])"
_ENERGY = (
    r"(?:(mw[ .·]?h[er]?|megawatt[ -]?hour|兆瓦时|千千瓦时)|kw[ .·]?h|kilowatt[ -]?hour|千瓦时|度)"
    r"(?![a-z])"
)
_PER = r"(?:/|每|\b(?:per|pro|je) )[ (]*"
# As in "0.1 ct/kWh" and "[1000 KRW/MWh]", but not in "Zone 10 EUR/MWh".
_MULTIPLE = re.compile(r"(?<![\d.,])(0[.,]0*1|(?:(?<=[(\[])|(?<=\bin ))10+) ?$")


def unit_in(text: str) -> float | None:
    """The unit that a header or a note names, if any."""
    words = tidy(text)[:300].replace("GBp", "p")
    words = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{3})(?=Per|[Mk]Wh)|_", " ", words).lower()
    if found := re.search(rf"{_MONEY}[ .-]*(?:{_PER})?{_ENERGY}", words):
        cents, mills, mega = found.groups()
        divisor = (100 if cents else 1000 if mills else 1) * (1000 if mega else 1)
        multiple = _MULTIPLE.search(words, 0, found.start())
        return float(divisor / Fraction(multiple[1].replace(",", "."))) if multiple else divisor
    if found := re.search(_PER + _ENERGY, words):
        cents = re.search(rf"(?<![a-z])(?:{_CENTS})(?![a-z])|[(\[][cp分][)\]]", words)
        return (100 if cents else 1) * (1000 if found[1] else 1)
    return None


def joined_unit(cells: Sequence[str]) -> str:
    """The unit of a table that has its currency in one cell, and "MWh" in another."""
    money = [cell for cell in cells if len(cell) > 1 and re.fullmatch(_MONEY, cell.lower())]
    energy = [cell for cell in cells if re.fullmatch(_ENERGY, cell.lower())]
    return f"{money[0]}/{energy[0]}" if money and energy else ""


def parse_unit(text: str) -> float:
    """A unit as a setting gives it. Any three capitals pass for a currency."""
    is_known = re.match(rf"{_MONEY}|[a-z]{{0,3}}\$|/|per |[mk]wh$", tidy(text).lower())
    if (is_known or re.match(r"[A-Z]{3}/", text)) and (
        unit := unit_in(text) or unit_in(f"/{text}")
    ):
        return unit
    raise InputError(f"{quote(text)} is not a unit such as EUR/MWh, CNY/kWh, ct/kWh or p/kWh")
