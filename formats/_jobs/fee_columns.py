"""Reads the columns of late fees."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._jobs.cells import Use
from touaco.formats._jobs.fees import FEE_PARSERS, parse_fee, parse_hourly_fee, split_fee
from touaco.formats._jobs.headers import split_rate
from touaco.formats._jobs.settings import Plant, column_flags
from touaco.formats._tables.table import Table
from touaco.formats._values.money import Unit
from touaco.formats._values.numbers import decimal_marks


def read_fees(uses: Sequence[Use], plant: Plant) -> Sequence[float | None]:
    (use,) = uses
    column, parts = use.column, [split_fee(cell) for cell in use.column.counts]
    mark = use.mark if use.told_mark else _mark(column.table, [each.number for each in parts])
    currencies = {Unit(1, each.currency.lower()).currency or each.currency for each in parts} - {""}
    if len(currencies) > 1:
        column.warn(
            f"{column.label} has fees in {quote_all(sorted(currencies), 4)}; "
            "none is converted, so all count in the tariff's currency"
        )
    if use.key == "late_per_hour":
        return use.read(lambda cell, unit: parse_hourly_fee(cell, mark, _rate(use, unit)))
    if use.rate:
        flags = column_flags("late_per_hour", [column.name])
        column.warn(f"{column.label} is paid once, though it names a rate; or give {flags}")
    return use.read(lambda cell, _: parse_fee(cell, mark))


def notice_free_lateness(table: Table, jobs: Sequence[Mapping[str, Any]]) -> None:
    """In a table, 0 may have been typed for "does not apply"."""
    for row, job in enumerate(jobs):
        if "due" in job and {job[key] for key in FEE_PARSERS if key in job} == {0}:
            table.warn(row, "a fee of 0 lets a job be late; leave it blank if the date is firm")
            return


def _rate(use: Use, unit: str) -> str:
    """The unit of time in a row's own "day" or "EUR/day", or else that of the column."""
    if unit == use.unit:
        return use.rate
    if rate := split_rate(f"per {unit}")[1]:
        return rate
    raise InputError(f"{quote(unit)} is no unit of time", ("unit",))


def _mark(table: Table, numbers: Sequence[str]) -> str | None:
    """Money seldom has three decimals, so only its own column can show that 1.500 has them."""
    mark = table.decimal_mark(numbers)
    fraction = re.compile(re.escape(mark or ".") + r"\d{3}$")
    return "?" if not decimal_marks(numbers) and any(map(fraction.search, numbers)) else mark
