"""Which rows of a table are jobs: not its totals, and only those that `where` asks for."""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import islice

from touaco._model.errors import InputError, notice
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._jobs.cells import refuse_broken
from touaco.formats._jobs.column import Column, columns_of, find_column, fold, is_value, named
from touaco.formats._jobs.summary import spans
from touaco.formats._tables.table import Table
from touaco.formats._values.numbers import parse_duration
from touaco.formats._values.sizes import split_unit

_TOTAL = re.compile(
    r"(?i)((grand |sub-?|sous-)?total[es]?|\w*summe|sum|gesamt|totaal|razem|(genel )?toplam|celkem"
    r"|итого|всего|[合总總小][计計]|[합총소]계)\W*"
)
_HIDDEN = "hidden"  # to `where`, a column of yes and no that every table has


def without_totals(table: Table) -> Table:
    """Rows of sums are no jobs. The last one may lack a label."""
    labels = (next(filter(None, cells)) for cells in table.rows)
    totals = {row for row, label in enumerate(labels) if _TOTAL.fullmatch(label)} - {0}
    if len(table) > 2 and not totals and _ends_with_bare_sums(table):
        totals = {len(table) - 1}
    for row in sorted(totals)[:10]:
        table.warn(row, "ignoring the row of totals")
    return table.only([row for row in range(len(table)) if row not in totals]) if totals else table


def matching(table: Table, where: Mapping[str, Sequence[str]]) -> Table:
    """The rows that have one of the wanted values in each column, and none that is excluded."""
    rows: Sequence[int] = range(len(table))
    for name, values in where.items():
        header, excludes = name.removesuffix("!").strip(), name.endswith("!")
        cells = _cells(table, header, rows)
        spellings = {cell: fold(cell) for cell in dict.fromkeys(cells)}
        wanted, present = set(map(fold, values)), set(spellings.values())
        rows = [row for row in rows if (spellings[cells[row]] in wanted) != excludes]
        choices = f"under {quote(header)} there is {quote_all(spellings, 8)}"
        if not rows:
            raise InputError(f"--where leaves no row; {choices}", file=table.file)
        if absent := [value for value in values if fold(value) not in present]:
            notice(f"{table.file}: --where finds no {quote_all(absent)}; {choices}")
    table = table.only(rows) if where else table
    hidden = [line for line in table.lines if line in table.hidden_lines]
    if hidden and _HIDDEN not in map(fold, where):
        notice(
            f"{table.file}: hidden rows are planned like the others (row {spans(hidden)}); "
            f"--where {_HIDDEN}=no leaves them out"
        )
    return table


def notice_sums(table: Table) -> None:
    """A last row of sums, under a label that is not known, is planned as a job."""
    columns, last = columns_of(table), len(table) - 1
    numbers = [column for column in columns if is_value(table.rows[-1][column.at])]
    # In 1, 2, 3 the last number is a sum by chance.
    if len(table) + len(numbers) < 5 or not numbers or not all(map(_ends_with_sum, numbers)):
        return
    for column in columns:
        if column not in numbers and column.counts[column.cells[last]] == 1:
            cause = "this is planned as a job, but holds the sums of the others"
            table.warn(last, f"{cause}; {column.dropping(last)}")
            return


def _cells(table: Table, header: str, rows: Sequence[int]) -> Sequence[str]:
    columns = columns_of(table)
    if fold(header) == _HIDDEN and not named(columns, header):
        return ["yes" if line in table.hidden_lines else "no" for line in table.lines]
    column = find_column(columns, header, "--where")
    refuse_broken(Column(table.only(rows), column.at))
    return column.cells


def _ends_with_bare_sums(table: Table) -> bool:
    columns = columns_of(table)
    names = [each for each in columns if each.heading.key == "id"]
    names = names or [each for each in columns[:1] if not each.heading.key]
    if not any(not table.rows[-1][each.at] and each.counts[""] == 1 for each in names):
        return False
    durations = [each for each in columns if each.heading.key == "duration"]
    return any(map(_ends_with_sum, durations or columns))


def _ends_with_sum(column: Column) -> bool:
    def number(cell: str) -> float:
        return parse_duration(cell if ":" in cell else split_unit(cell)[0] or "0", column.mark)

    try:
        last, total = number(column.cells[-1]), 0.0
        for cell in islice(column.cells, len(column.cells) - 1):
            if (total := total + number(cell)) > 2 * last:
                return False
    except InputError:
        return False
    return last > 0 and math.isclose(total, last)
