"""Which column of an export holds the price, and in what unit.

A unit reads as what to divide by for whole money per kWh: 1,000 for EUR/MWh.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from touaco._model.arrays import Flags, Floats
from touaco._model.errors import InputError, notice
from touaco._model.limits import MAX_NUMBER
from touaco.formats._market.export import Column, Export, list_columns
from touaco.formats._market.stamps import Stamps
from touaco.formats._node import Node
from touaco.formats._text import quote
from touaco.formats._values import Stored, is_number, parse_number, tidy

_BLANK = re.compile(r"[-\u2013\u2014.?]*|#?n[/.]?[ae]\.?|nan|null|none", re.IGNORECASE)
_UNIT_OR_SIGN = re.compile(r" ?[^\d\s.,]{1,5}/[kM]Wh$| ?[€$£¥] ?")
_IN_THE_RED = re.compile(r"\(([\d.,' ]+)\)|([\d.,' ]+)-")
_PRICE = re.compile(
    r"pri[cjx]|pris|preis|pre[cçz]|cena|hinta|fiyat|tarif|lb?mp|rrp|hoep|价|価|プライス"
    r"|\b(pun|mcp|smp|spp|usep|ptf|(?<!exchange )rate|cost|spot|intraday|day ahead)\b"
)
_NOT_PRICE = re.compile(
    r"volum|demand|load|quantit|menge|\b(\w{0,5}id|no|nr|index|year|month|day|week|weekday|version"
    r"|hour|period|interval|sequence|[kmg]wh?)\b|量|序号"
)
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


@dataclass(frozen=True)
class Prices:
    """Per kWh, by row; NaN where the cell is blank or, if it is `given`, no usable number."""

    column: Column
    values: Floats
    given: Flags
    causes: Mapping[str, str]  # why a cell's text is no usable number


def read_prices(export: Export, stamps: Stamps, settings: Mapping[str, Node]) -> Prices:
    if "column" in settings:
        column = export.column(settings["column"], _has_prices)
    else:
        column = _only_price_column(export, stamps.columns)
    if column in stamps.shown or not _has_prices(column):
        raise InputError(f"{column.label} holds no prices")
    divisor = _divisor(export, column, settings.get("unit"))
    fee = settings["add"].read(_parse_price) if "add" in settings else 0
    mark = export.grid.decimal_mark([_bare(cell) for cell in column.distinct[:5000]])
    numbers, causes = {}, {}
    for cell in column.distinct:
        try:
            numbers[cell] = _parse_price(cell, mark)
        except InputError as error:
            if not _BLANK.fullmatch(cell):
                causes[cell] = error.cause
    values = np.array([numbers.get(cell, np.nan) for cell in column.cells])
    given = ~np.isnan(values) | np.array([cell in causes for cell in column.cells])
    return Prices(column, values / divisor + fee, given, causes)


def is_price(cell: str) -> bool:
    return is_number(_bare(cell))


def _bare(cell: str) -> str:
    """The number alone. Accountants write -5 as (5) or 5-."""
    if isinstance(cell, Stored):
        return cell
    number = _UNIT_OR_SIGN.sub("", cell)
    negative = _IN_THE_RED.fullmatch(number)
    return f"-{negative[1] or negative[2]}" if negative else number


def _parse_price(cell: str, mark: str | None = None) -> float:
    if abs(price := parse_number(_bare(cell), mark)) > MAX_NUMBER:
        raise InputError(f"{quote(cell)} is beyond the limit of {MAX_NUMBER:,}")
    return price


def _has_prices(column: Column) -> bool:
    sample = [cell for cell in column.distinct[:400] if not _BLANK.fullmatch(cell)]
    count = sum(map(is_price, sample))
    return 2 * count > len(sample) or (count > 0 and column.mostly(is_price, 0.5))


def _is_no_price(column: Column) -> bool:
    """By its header, or because it numbers the rows, or gives their Unix time."""
    head = list(column.cells[:50])
    counts = (list(map(str, range(first, first + len(head)))) for first in (0, 1))
    is_unix_time = column.mostly(re.compile(r"\d{10,}").fullmatch)
    return bool(_NOT_PRICE.search(column.words)) or head in counts or is_unix_time


def _only_price_column(export: Export, times: Sequence[Column]) -> Column:
    numeric = [column for column in export.columns if column not in times and _has_prices(column)]
    if not numeric:
        raise InputError("found no column of prices")
    named = [column for column in numeric if _PRICE.search(column.words) or unit_in(column.title)]
    others = [column for column in numeric if column not in named and not _is_no_price(column)]
    # A bare name, such as that of a second zone, may head a price just as well.
    with_unit = [column for column in named if unit_in(column.title)]
    choices = named if len(named) == len(with_unit) == 1 else (named + others) or numeric
    if len(choices) > 1:
        listed = list_columns(sorted(choices, key=lambda column: column.number))
        cause = f"several columns may hold the price: {listed}"
        raise export.needs("column", str(choices[0].number), cause)
    if named and others:
        notice(f"{export.grid.file}: the prices are those of {choices[0].label}")
    return choices[0]


def _divisor(export: Export, column: Column, setting: Node | None) -> float:
    stated = _stated_units(export, column)
    if setting is None:
        if len(stated) != 1:
            cause = f"{column.label} may be per kWh or per MWh, in whole money or in cents"
            raise export.needs("unit", "EUR/MWh", f"{cause} (EUR/MWh, EUR/kWh, ct/kWh, p/kWh, ...)")
        return stated.pop()
    divisor = setting.read(_parse_unit)
    if len(stated) == 1 and divisor not in stated:
        notice(
            f"{export.grid.file} names another unit, but the prices are read as {setting.text()}"
        )
    return divisor


def _stated_units(export: Export, column: Column) -> set[float]:
    """The units in the prices' cells, else in their header, a column of units, or the notes."""
    own = [cell for cell in column.distinct if cell.endswith("Wh")]
    if len(set(map(unit_in, own))) > 1:
        raise InputError(f"{column.label} has prices in several units")
    constant = [each.distinct for each in export.columns if 0 < len(each.distinct) < 4]
    cells = [cell for cells in constant for cell in cells]
    for texts in (own[:1], [column.title], [*cells, _joined_unit(cells)], export.notes):
        if units := set(filter(None, map(unit_in, texts))):
            return units
    return set()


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


def _joined_unit(cells: Sequence[str]) -> str:
    """The unit of a table that has its currency in one cell, and "MWh" in another."""
    money = [cell for cell in cells if len(cell) > 1 and re.fullmatch(_MONEY, cell.lower())]
    energy = [cell for cell in cells if re.fullmatch(_ENERGY, cell.lower())]
    return f"{money[0]}/{energy[0]}" if money and energy else ""


def _parse_unit(text: str) -> float:
    """A unit as a setting gives it. Any three capitals pass for a currency."""
    is_known = re.match(rf"{_MONEY}|[a-z]{{0,3}}\$|/|per |[mk]wh$", tidy(text).lower())
    if (is_known or re.match(r"[A-Z]{3}/", text)) and (
        unit := unit_in(text) or unit_in(f"/{text}")
    ):
        return unit
    raise InputError(f"{quote(text)} is not a unit such as EUR/MWh, CNY/kWh, ct/kWh or p/kWh")
