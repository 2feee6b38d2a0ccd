"""Reads jobs from the columns of a table, as each one's `Use` says."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

from touaco._model.errors import FieldPath, InputError, notice
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._jobs.column import Column, Use
from touaco.formats._jobs.entries import Entries
from touaco.formats._jobs.keys import KEYS, RANGE_KEYS
from touaco.formats._jobs.kinds import NOTHING
from touaco.formats._jobs.settings import column_flag
from touaco.formats._tables.table import Table
from touaco.formats._values.moments import split_date
from touaco.formats._values.numbers import speller
from touaco.formats._values.sizes import SIZE_UNITS, Amount

Uses = Mapping[str, Sequence[Use]]


class AmbiguityError(InputError):
    """A cell that the notation lets be read in two ways. `field` says what it leaves open."""

    def __init__(self, key: str, use: Use, row: int, error: InputError) -> None:
        super().__init__(error.cause, error.field)
        self.key, self.use, self.row = key, use, row


def read_entries(table: Table, uses: Uses, ovens: Sequence[str]) -> Entries:
    for key, each in uses.items():
        for column in (column for use in each for column in use.columns):
            column.refuse_broken(may_be_text=key == "id")
    values = {key: read_values(key, each) for key, each in uses.items()}
    if None in values["duration"]:
        column, row = uses["duration"][0].column, values["duration"].index(None)
        raise table.error(row, f"{column.title} is blank; {column.dropping(row)}")
    if "size" in values:
        values["size"] = _in_known_units(uses["size"][0].column, values["size"])
    if "machines" in values:
        spell = speller(ovens)
        values["machines"] = [each and list(map(spell, each)) for each in values["machines"]]
    fields = [
        {key: value for key, value in zip(values, row, strict=True) if value is not None}
        for row in zip(*values.values(), strict=True)
    ]
    for job in fields if uses.keys() & RANGE_KEYS else ():
        # Jobs whose ranges have the same middle can surely share a batch.
        if ends := [job.pop(key) for key in RANGE_KEYS if key in job]:
            job.setdefault("temperature", sum(ends) / len(ends))

    def size_flag(unit: str) -> str:
        return column_flag("size", uses["size"][0].setting(unit))

    return Entries(fields, partial(_blame, table, uses), size_flag if "size" in uses else None)


def read_values(key: str, uses: Sequence[Use], rows: int | None = None) -> list[Any]:
    """A key's value in the first `rows`, or in all. It is None where the key keeps its default."""
    parts, combine = [_read(key, use, rows) for use in uses], KEYS[key].kind.combine
    if len(parts) == 1 or combine is None:
        return parts[0]
    filled = ((row, any(each is not None for each in row)) for row in zip(*parts, strict=True))
    return [combine(row) if is_filled else None for row, is_filled in filled]


def _read(key: str, use: Use, rows: int | None) -> list[Any]:
    """Each distinct cell is parsed once for each unit that it has."""
    kind, cells = KEYS[key].kind, use.column.cells[:rows]
    if use.times:
        cells = list(map(cache(_at_time), cells, use.times.cells))
    units = use.units.cells if use.units else [""] * len(cells)
    parsed: dict[str, dict[str, Any]] = {unit: dict.fromkeys(kind.blanks) for unit in set(units)}
    values: list[Any] = []
    try:
        for cell, unit in zip(cells, units, strict=False):
            if cell not in (known := parsed[unit]):
                notation = use.notation if unit in NOTHING else use.notation._replace(unit=unit)
                known[cell] = kind.parse(cell, notation)
            values.append(known[cell])
    except InputError as error:
        row = len(values)
        if error.field in (("mark",), ("dates",)):
            raise AmbiguityError(key, use, row, error) from None
        raise use.column.error(row, error.cause + _advice(key, use, row, error)) from None
    return values


def _in_known_units(column: Column, sizes: list[Amount | None]) -> list[Amount | None]:
    """Sizes that all count one other thing, such as trays, are bare numbers."""
    units = dict.fromkeys(each.unit for each in sizes if each and each.unit)
    if not (unknown := [unit for unit in units if unit not in SIZE_UNITS]):
        return sizes
    # "1 tray" and "2 trays" count the same thing.
    if len(unknown) < len(units) or len({unit[:4] for unit in unknown}) > 1:
        row = next(row for row, each in enumerate(sizes) if each and each.unit == unknown[-1])
        raise column.table.error(
            row, f"the sizes are in {quote_all(units, 6)}, which do not convert"
        )
    cause = f"{quote(unknown[0])} is no unit of mass, so sizes and capacity count as bare numbers"
    notice(f"{column.table.file}: {cause}")
    return [each and Amount(each.number) for each in sizes]


def _at_time(day: str, time: str) -> str:
    if day in NOTHING or time in NOTHING:
        return day
    return f"{parts[0] if (parts := split_date(day)) else day} {time}"


def _advice(key: str, use: Use, row: int, error: InputError) -> str:
    """The way around the cell or the column at fault."""
    if error.field == ("unit",) and use.units:
        return f"; {use.units.dropping(row)}"
    is_nothing = key in ("size", "count") and re.fullmatch(r"[0.,]+\D*", use.column.cells[row])
    if key == "duration" or is_nothing:
        return f"; {use.column.dropping(row)}"
    if use.is_told:
        return ""
    return f"; {column_flag('ignore', use.column.name)} plans without this column"


def _blame(table: Table, uses: Uses, row: int, field: FieldPath, cause: str) -> InputError:
    key = str(field[0]) if field else ""
    if len(uses.get(key, ())) == 1:
        use = uses[key][0]
        # To leave out the sizes is no way around a job that is too large.
        use = replace(use, is_told=use.is_told or key == "size")
        cause += _advice(key, use, row, InputError(cause))
    return table.error(row, cause)
