"""Which column of an export holds the price, by its header and by its cells."""

import re
from collections.abc import Sequence
from itertools import islice, pairwise
from statistics import median

from touaco._model.errors import InputError, notice
from touaco.formats._files.quoting import quote
from touaco.formats._market.export import Column, Export, listed, words_in
from touaco.formats._money import bare, is_price, unit_in
from touaco.formats._values.numbers import parse_number
from touaco.formats._yaml.node import Node

BLANK = re.compile(r"[-\u2013\u2014.?]*|#?n[/.]?[ae]\.?|nan|null|none", re.IGNORECASE)
_PRICE = re.compile(
    r"pri[cjx]|pris|preis|pre[cçz]|cen[ay]|hinta|fiyat|tarif|lb?mp|rrp|hoep|价|価|プライス|가격|цен"
    r"|\b(pun|mcp|smp|spp|usep|ptf|pld|pml|(?<!exchange )rate|cost|spot|intraday|day ahead)\b"
)
_AMOUNT = re.compile(r"volum|demand|quantit|menge|wolumen|量")
_NOT_PRICE = re.compile(
    r"load|avg|temp|percent|exchange rate|序号|\b(\w{0,5}id|no|nr|nbr|year|month|day|week"
    r"|weekday|version|hour|period|interval|sequence|pos|group|flag|status|code|trades|[kmg]wh?)\b"
)
_MOST_CODES = 12
_SPREAD = 15  # between the prices of two zones, or one price in two currencies


def has_numbers(column: Column) -> bool:
    sample = [cell for cell in column.distinct[:400] if not BLANK.fullmatch(cell)]
    count = sum(map(is_price, sample))
    return 2 * count > len(sample) or (count > 0 and column.mostly(is_price, 0.5))


def says_price(text: str) -> bool:
    words = words_in(text)
    return bool(unit_in(text) or (_PRICE.search(words) and not _AMOUNT.search(words)))


def reading(column: Column) -> str:
    """A choice of column, and what it would read."""
    return f"{column.name} reads {first_cells(column.cells)}"


def first_cells(cells: Sequence[str]) -> str:
    return " ".join(islice((cell[:20] for cell in cells if is_price(cell)), 3)) + " ..."


def price_column(export: Export, times: Sequence[Column], has_unit: bool) -> Column:
    """The only column that may hold the price."""
    choices = _candidates(export, times, has_unit)
    if not choices:
        others = [each.name for each in export.columns if each not in times and has_numbers(each)]
        cause = f"; by their headers or cells, these hold something else: {listed(others)}"
        raise InputError("found no column of prices" + cause * bool(others))
    named = [column for column in choices if says_price(column.title)]
    choices = named if len(named) == 1 and unit_in(named[0].title) else choices
    if len(choices) > 1:
        raise export.needs("column", "several columns may hold the price", map(reading, choices))
    unread = [each for each in _figures(export, times) if each not in choices]
    if not all(map(says_other, unread)) or (not named and any(map(_has_fractions, unread))):
        notice(f"{export.grid.file}: the prices are those of {choices[0].label}")
    return choices[0]


def named_column(export: Export, times: Sequence[Column], setting: Node) -> Column:
    """The column that the user names, unless the file shows that it holds something else."""
    found = export.matches(setting.text())
    found = list(filter(has_numbers, found)) or found
    found = [each for each in found if not says_amount(each.title)] or found
    choices = _candidates(export, times, has_unit=True)
    if len(found) != 1:
        count = "several columns" if found else "no column"
        cause = f"{quote(setting.text())} matches {count} of {export.grid.file}"
        choices = [each for each in choices if each in found] or choices
    elif not has_numbers(found[0]) or (found[0] in times and found[0] not in choices):
        cause = f"{found[0].label} holds no prices in {export.grid.file}"
    elif says_amount(found[0].title) and any(says_price(each.title) for each in choices):
        cause = f"{found[0].label} holds no prices in {export.grid.file}, by its header"
    else:
        return found[0]
    raise setting.error(cause + f"; the choices: {listed(map(reading, choices))}" * bool(choices))


def _candidates(export: Export, times: Sequence[Column], has_unit: bool) -> list[Column]:
    """The columns that may hold a price, those that say so first."""
    figures = _figures(export, times)
    named = [each for each in figures if says_price(each.title)]
    named = [each for each in named if unit_in(each.title) or not holds_codes(each)] or named
    rest = [each for each in figures if not says_price(each.title) and not says_amount(each.title)]
    silent = [each for each in rest if not says_other(each)]
    # A bare name, such as that of a second zone, may head a price just as well.
    peers = named or [each for each in silent if _has_fractions(each)]
    rivals = [each for each in silent if not holds_codes(each) and _is_like(each, peers)]
    if named or rivals:
        return named + rivals
    # A header such as "MW" may mislead, where the rows are labelled as prices.
    labels = (cell for each in export.columns for cell in each.distinct[:1])
    is_priced = has_unit or any(map(says_price, (*labels, *export.notes)))
    return [each for each in rest if is_priced and not holds_codes(each)] or silent


def _figures(export: Export, times: Sequence[Column]) -> list[Column]:
    numeric = (each for each in export.columns if each not in times and has_numbers(each))
    return [each for each in numeric if says_price(each.title) or not is_counter(each)]


def says_other(column: Column) -> bool:
    is_other = says_amount(column.title) or _NOT_PRICE.search(column.words)
    return bool(is_other) and not says_price(column.title)


def _is_like(column: Column, prices: Sequence[Column]) -> bool:
    """Whether its numbers are about as large and as fine as those in one of these columns."""
    size = _size(column)
    return not prices or any(
        size <= _SPREAD * _size(each) <= _SPREAD**2 * size
        and _has_fractions(column) >= _has_fractions(each)
        for each in prices[:50]
    )


def _numbers(column: Column) -> list[float]:
    return [parse_number(bare(cell), ".") for cell in column.distinct[:200] if is_price(cell)]


def _size(column: Column) -> float:
    return median(map(abs, _numbers(column) or [0]))


def _has_fractions(column: Column) -> bool:
    return any(number % 1 for number in _numbers(column))


def says_amount(text: str) -> bool:
    words = re.sub(r"spot|day ahead|intraday", "", words_in(text))
    return bool(_AMOUNT.search(words)) and not (_PRICE.search(words) or unit_in(text))


def is_counter(column: Column) -> bool:
    """Whether it numbers the rows, or gives their Unix time."""
    head = column.cells[:50]
    if not all(cell.isdecimal() and len(cell) < 20 for cell in head):
        return False
    steps = [int(after) - int(before) for before, after in pairwise(head)]
    is_run = steps.count(1) >= max(0.9 * len(steps), 1) and (len(head) > 5 or int(head[0]) < 2)
    return is_run or min(map(len, head)) >= 10


def holds_codes(column: Column) -> bool:
    """One number throughout, or a few whole ones that recur."""
    values = column.distinct
    recur = len(values) <= _MOST_CODES and 4 * len(values) <= len(column.cells)
    return recur and (len(values) == 1 or all(map(str.isdecimal, values)))
