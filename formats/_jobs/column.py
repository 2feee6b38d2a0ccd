"""A column of a job table, and what its header and its cells show it to be."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import TypeVar

from touaco._model.errors import InputError, notice
from touaco._model.limits import Size
from touaco.formats._files.quoting import quote
from touaco.formats._jobs.fees import FEE_PARSERS, Fee, split_fee
from touaco.formats._jobs.headers import Heading, is_about, read_heading
from touaco.formats._jobs.settings import flag
from touaco.formats._tables.table import Table, column_key
from touaco.formats._values.moments import split_date
from touaco.formats._values.numbers import is_number, parse_duration, parse_size, tidy
from touaco.formats._values.sizes import SIZE_UNITS, Amount, split_unit
from touaco.formats._values.units import HOURS, KILOGRAMS, unit_named

Value = TypeVar("Value")
NOTHING = frozenset(("", "-", "\u2013", "\u2014", "n/a", "N/A"))
_SAMPLE = 300
_DEGREES = re.compile(r"[\d.,]{2,} ?(?:[°º] ?[CF]?|[CF℃℉度])")


@dataclass(frozen=True, eq=False)
class Column:
    table: Table
    at: int

    @property
    def header(self) -> str:
        return self.table.header[self.at]

    @cached_property
    def name(self) -> str:
        """What a flag calls it: its header, or its number if that would not do."""
        name = tidy(self.header)
        is_unique = [fold(each) for each in self.table.header].count(fold(name)) == 1
        is_plain = name.isprintable() and 0 < len(name) <= 60 and not re.search("=|!$", name)
        return name if is_unique and is_plain else str(self.at + 1)

    @property
    def label(self) -> str:
        return quote(tidy(self.header)) if self.header else f"column {self.at + 1}"

    @property
    def title(self) -> str:
        return f"column {self.label}" if self.header else self.label

    @cached_property
    def heading(self) -> Heading:
        heading = read_heading(self.header)
        if heading.key in FEE_PARSERS:
            if self.sample and not self.fees:  # such as "yes", or "2%"
                return Heading()
            are_rates = self.fees and all(fee.rate for fee in self.fees)
            return replace(heading, key="late_per_hour") if are_rates else heading
        holds_units = heading.key == "size" and self.units and "" not in self.units  # "Units"
        return Heading() if holds_units else heading

    @cached_property
    def cells(self) -> list[str]:
        return self.table.texts(self.at)

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(self.cells)

    @cached_property
    def sample(self) -> list[str]:
        """The first cells that hold something, each once."""
        return list(islice((cell for cell in self.counts if cell not in NOTHING), _SAMPLE))

    def is_about(self, topic: str) -> bool:
        return is_about(topic, self.header)

    def warn(self, text: str) -> None:
        notice(f"{self.table.file}: {text}")

    def dropping(self, row: int) -> str:
        """The advice to do without a row, and those with the same cell here."""
        return f"{flag('where', f'{self.name}!={self.cells[row]}')} leaves such rows out"

    def parsed(self, parse: Callable[[str], Value]) -> list[Value]:
        """The values in the sample; none unless at least half of it holds one."""
        values = []
        for cell in self.sample:
            with suppress(InputError):
                values.append(parse(cell))
        return values if 2 * len(values) >= len(self.sample) else []

    @cached_property
    def mark(self) -> str:
        """The likelier decimal mark: good for judging the column, but not for reading it."""
        return "," if self.table.decimal_mark(self.sample) == "," else "."

    @cached_property
    def amounts(self) -> list[Amount]:
        """The cells as numbers, each with the unit of size that it or the header names."""

        def amount(cell: str) -> Amount:
            number, word = split_unit(cell)
            unit = unit_named(word or self.heading.unit)
            return Amount(parse_size(number, self.mark), unit if unit in SIZE_UNITS else "")

        return self.parsed(amount)

    @property
    def numbers(self) -> list[Size]:
        return [amount.number for amount in self.amounts]

    @cached_property
    def fees(self) -> list[Fee]:
        """The cells that are sums of money, if at least half of them are."""
        fees = [fee for fee in map(split_fee, self.sample) if is_number(fee.number)]
        return fees if 2 * len(fees) >= len(self.sample) else []

    @cached_property
    def durations(self) -> list[float]:
        """The cells as durations, with bare numbers as hours."""
        return self.parsed(lambda cell: parse_duration(cell, self.mark))

    @cached_property
    def is_timed(self) -> bool:
        """Whether it holds durations, and its header or its cells name their unit."""
        words = [self.heading.unit, *(re.sub(r"^[\d., ]*|[\d ].*", "", c) for c in self.sample)]
        # By itself, m is as often a metre, and s a plural.
        units = {unit_named(word) for word in words if word.lower() not in ("m", "s", "w", "j")}
        return bool(units & HOURS.keys() and not self.is_temperature and self.durations)

    @property
    def is_weight(self) -> bool:
        is_named = self.is_about("weight") or any(a.unit in KILOGRAMS for a in self.amounts)
        return bool(is_named and self.amounts) and not self.is_about("aside")

    @property
    def is_share(self) -> bool:
        return any(amount.unit == "%" for amount in self.amounts)

    @property
    def is_temperature(self) -> bool:
        in_cells = self.sample and all(map(_DEGREES.fullmatch, self.sample[:3]))
        in_header = re.search(r"(?<![Nn])[°º]|[℃℉]|[(\[][CF][)\]]", self.header)
        return bool(in_cells or in_header) or self.is_about("temperature")

    @property
    def is_dates(self) -> bool:
        return 2 * sum(bool(split_date(cell)) for cell in self.sample) > len(self.sample)

    @cached_property
    def units(self) -> set[str]:
        """The units that its cells name, with "" for any other word."""
        return set(map(unit_named, self.sample))


def columns_of(table: Table) -> list[Column]:
    return [Column(table, at) for at in range(len(table.header))]


def fold(text: str) -> str:
    """A text in one spelling, for comparing what a user typed with a cell."""
    return tidy(text).casefold().replace("\u0307", "").replace("\u0131", "i")


def without_unit(header: str) -> str:
    return re.split(r" ?[(\[]", fold(header))[0]


def is_value(cell: str) -> bool:
    """Whether a cell is a number, an amount, a duration or a date, as no header is."""
    if not re.search(r"\d", cell):
        return False
    number, word = split_unit(cell)
    if (is_number(number) and (not word or unit_named(word))) or split_date(cell):
        return True
    with suppress(InputError):
        return parse_duration(cell, ".") >= 0
    return False


def named(columns: Sequence[Column], name: str) -> list[Column]:
    """The columns with this header; else the one with this number, from 1."""
    key = column_key(name)
    if name.isdigit() and sum(each.header == name for each in columns) > 1:
        return [each for each in columns if str(each.at + 1) == name]
    return (
        [each for each in columns if each.header == name]
        or [each for each in columns if fold(each.header) == fold(name)]
        or [each for each in columns if str(each.at + 1) == name]
        or [each for each in columns if key and column_key(each.header) == key]
    )


def find_column(columns: Sequence[Column], name: str, setting: str) -> Column:
    """The one column that a `setting` names, if only by a part of its header."""
    found = named(columns, name)
    if not found and not name.isdigit():
        found = [each for each in columns if fold(name) in fold(each.header)]
        found = [each for each in found if without_unit(each.header) == fold(name)] or found
    if len(found) == 1:
        return found[0]
    cause = f"{setting}: {quote(name)} names {'several columns' if found else 'no column'}"
    raise InputError(
        f"{cause}; give a header or a number: {list_columns(found or columns)}",
        file=columns[0].table.file,
    )


def list_columns(columns: Sequence[Column]) -> str:
    """Each column by its number and its header, or else its first cell."""
    texts = (f"{each.at + 1} {quote(each.header or each.cells[0])}" for each in columns[:40])
    return ", ".join(texts) + ", ..." * (len(columns) > 40)
