"""Keeps the rows of a job table that `where` asks for."""

from collections.abc import Mapping, Sequence

from touaco._model.errors import InputError, notice
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._jobs.column import Column, find_column, named
from touaco.formats._tables.table import Table
from touaco.formats._values.numbers import fold

HIDDEN = "hidden"  # to `where`, a column of yes and no that every table has


def matching(table: Table, where: Mapping[str, Sequence[str]]) -> tuple[Table, set[int]]:
    """The rows that have a wanted value in each column and no excluded one, and those columns."""
    rows: Sequence[int] = range(len(table))
    columns, tested = [Column(table, at) for at in range(len(table.header))], set()
    for name, values in where.items():
        header, excludes = name.removesuffix("!").strip(), name.endswith("!")
        if fold(header) == HIDDEN and not named(columns, header):
            cells = ["yes" if line in table.hidden_lines else "no" for line in table.lines]
        else:
            column = find_column(columns, header, "--where")
            Column(table.only(rows), column.at).refuse_broken()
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
