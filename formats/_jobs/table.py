"""Reads jobs from a table: the rows that `where` keeps, and the columns as each `Use` says."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from touaco._model.errors import FieldPath, InputError, notice
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._jobs.entries import Entries
from touaco.formats._jobs.keys import RANGE_KEYS
from touaco.formats._jobs.use import Use
from touaco.formats._tables.column import Column, named
from touaco.formats._tables.table import Table
from touaco.formats._values.numbers import fold, speller
from touaco.formats._values.sizes import Amount
from touaco.formats._values.units import size_unit

HIDDEN = "hidden"  # to `where`, a column of yes and no that every table has
# A spreadsheet's error values, in its languages: #N/A, #REF!, #WERT!, #¡VALOR! and the like.
_ERROR = re.compile(r"#(?:N/?[AVD]|Н/Д|YOK|[¡¿]?[^\W\d][\w/ .]{1,12}[!?])|Err:5\d\d")  # noqa: RUF001


def wanted_rows(table: Table, where: Mapping[str, Sequence[str]]) -> tuple[Table, set[int]]:
    """The rows that have a wanted value in each column and no excluded one, and those columns."""
    rows: Sequence[int] = range(len(table))
    tested = set()
    for name, values in where.items():
        header, excludes = name.removesuffix("!").strip(), name.endswith("!")
        if fold(header) == HIDDEN and not named(table.columns, header):
            cells = ["yes" if line in table.hidden_lines else "no" for line in table.lines]
        else:
            column = table.column(header, "--where")
            _refuse_broken(table, column, rows)
            cells = column.cells
            tested.add(column.at)
        spellings = {cell: fold(cell) for cell in dict.fromkeys(cells)}
        wanted, present = set(map(fold, values)), set(spellings.values())
        rows = [row for row in rows if (spellings[cells[row]] in wanted) != excludes]
        choices = f"under {quote(header)} there is {quote_all(spellings, 8)}"
        if not rows:
            raise InputError(f"--where leaves no row; {choices}", file=table.file)
        if absent := [value for value in values if fold(value) not in present]:
            notice(f"{table.file}: --where finds no {quote_all(absent)}; {choices}")
    return table.only(rows) if where else table, tested


def read_values(uses: Sequence[Use], rows: int | None = None) -> list[Any]:
    """A key's value in the first `rows`, or in all. It is None where the key keeps its default."""
    parts, combine = [use.read(rows) for use in uses], uses[0].kind.combine
    if len(parts) == 1 or combine is None:
        return parts[0]
    return [combine(row) if set(row) != {None} else None for row in zip(*parts, strict=True)]


def read_entries(table: Table, uses: Mapping[str, Sequence[Use]], ovens: Sequence[str]) -> Entries:
    for key, each in uses.items():
        for column in (column for use in each for column in use.columns):
            _refuse_broken(table, column, range(len(table)), may_be_text=key == "id")
    values = {key: read_values(each) for key, each in uses.items()}
    if None in values["duration"]:
        use = uses["duration"][0]
        raise use.error(values["duration"].index(None), f"column {use.column.label} is blank")
    if "size" in values:
        values["size"] = _in_known_units(table, values["size"])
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

    def blame(row: int, field: FieldPath, cause: str) -> InputError:
        if not field or (key := str(field[0])) not in uses:
            return table.error(row, cause)
        # To leave out the sizes is no way around a job that is too large.
        return uses[key][0].error(row, cause, may_go=key != "size")

    return Entries(fields, blame)


def _refuse_broken(
    table: Table, column: Column, rows: Sequence[int], may_be_text: bool = False
) -> None:
    """Refuse a cell in which a spreadsheet shows an error, or has not computed its formula."""
    formulas = ("=",) if table.sheet and not may_be_text else ()
    broken = {at for at in column.distinct if at.startswith(formulas) or _ERROR.fullmatch(at)}
    for row in (row for row in rows if column.cells[row] in broken) if broken else ():
        cause = f"{quote(column.cells[row])} is a formula's error, or has no result"
        raise table.error(
            row, f"column {column.label}: {cause}; mend it in a spreadsheet, and save that"
        )


def _in_known_units(table: Table, sizes: list[Amount | None]) -> list[Amount | None]:
    """Sizes that all count one other thing, such as trays, are bare numbers."""
    units = dict.fromkeys(each.unit for each in sizes if each and each.unit)
    if not (unknown := [unit for unit in units if not size_unit(unit)]):
        return sizes
    # "1 tray" and "2 trays" count the same thing.
    if len(unknown) < len(units) or len({unit[:4] for unit in unknown}) > 1:
        row = next(row for row, each in enumerate(sizes) if each and each.unit == unknown[-1])
        raise table.error(row, f"the sizes are in {quote_all(units, 6)}, which do not convert")
    notice(f"{table.file}: {quote(unknown[0])} is no unit of mass, so sizes are bare numbers")
    return [each and Amount(each.number) for each in sizes]
