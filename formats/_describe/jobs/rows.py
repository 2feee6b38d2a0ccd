"""The rows of a job table that are no jobs, or may be none."""

import math
import re
from collections.abc import Sequence

from touaco._model.errors import InputError, notice
from touaco.formats._describe.jobs.draft import Draft, Need
from touaco.formats._describe.jobs.headers import read_heading
from touaco.formats._describe.jobs.profile import Profile
from touaco.formats._files.question import Choice
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._jobs.fees import FEE_PARSERS, split_fee
from touaco.formats._jobs.rows import HIDDEN
from touaco.formats._jobs.settings import column_flag, flag
from touaco.formats._tables.table import Table
from touaco.formats._values.money import Unit
from touaco.formats._values.numbers import fold, parse_duration
from touaco.formats._values.sizes import split_unit

_TOTAL = re.compile(
    r"(?i)((grand |sub-?|sous-)?total[est]?|\w*summe|summa|suma?|gesamt|totaal|razem"
    r"|(genel )?toplam|celkem|yhteensä|i alt|összesen|итого|всего|[合总總小][计計]|[합총소]계)\W*"
)
_MOST_STATES = 12


def without_totals(table: Table) -> Table:
    """Rows of sums are no jobs. The last one may lack a label."""
    labels = (next(filter(None, cells)) for cells in table.rows)
    totals = {row for row, label in enumerate(labels) if _TOTAL.fullmatch(label)} - {0}
    if len(table) > 2 and not totals and _ends_with_bare_sum(table):
        totals = {len(table) - 1}
    for row in sorted(totals)[:10]:
        table.warn(row, "ignoring the row of totals")
    return table.only([row for row in range(len(table)) if row not in totals]) if totals else table


def _ends_with_bare_sum(table: Table) -> bool:
    """Whether only the last row has no name, and it holds the sum of a column."""
    keys = [read_heading(header).key for header in table.header]
    names = [at for at, key in enumerate(keys) if key == "id"] or [0] * (not keys[0])
    if not any(not table.rows[-1][at] and table.texts(at).count("") == 1 for at in names):
        return False
    durations = [at for at, key in enumerate(keys) if key == "duration"]
    return any(_ends_with_sum(table, at) for at in durations or range(len(keys)))


def _ends_with_sum(table: Table, at: int) -> bool:
    cells = [cell if ":" in cell else split_unit(cell)[0] or "0" for cell in table.texts(at)]
    mark = "," if table.decimal_mark(cells) == "," else "."
    try:
        *others, last = (parse_duration(cell, mark) for cell in cells)
    except InputError:
        return False
    return last > 0 and math.isclose(sum(others), last)


def doubt_rows(draft: Draft, unread: Sequence[Profile]) -> None:
    table = draft.table
    hidden = [row for row, line in enumerate(table.lines) if line in table.hidden_lines]
    if hidden and HIDDEN not in map(fold, draft.told.where):
        text = "Hidden rows, such as this one, are planned like the others. Are they jobs?"
        choices = [Choice(f"{HIDDEN}=no", "to leave them out")]
        draft.ask(Need.NEVER, "--where", text, choices, hidden[0])
    for column in unread:
        if column.is_about("status") and 1 < len(column.distinct) <= _MOST_STATES:
            text = f"Every row is planned, whatever its {column.label}. Which are still to be done?"
            choices = [Choice(f"{column.name}={cell}") for cell in column.distinct]
            flags = " or ".join(flag("where", each.value) for each in choices)
            advice = f"{flags}, once or more, or {column_flag('ignore', column.name)} for all"
            draft.ask(Need.NEVER, "--where", text, choices, several=True, advice=advice)
    for use in draft.uses.get("size", ()):
        if "" in use.column.distinct:
            is_weight = use.units or use.notation.unit or draft.plant.has_unit
            text = f"A blank size counts as 1. Is a row without {use.column.label} a job?"
            choices = [Choice(f"{use.column.name}!=", "to leave such rows out, or fill them in")]
            need = Need.ONCE if is_weight else Need.NEVER
            draft.ask(need, "--where", text, choices, use.column.cells.index(""))
    _notice_joined_rows(draft)
    _notice_fees(draft)


def _notice_fees(draft: Draft) -> None:
    for column in filter(None, map(draft.first, FEE_PARSERS)):
        fees = {cell: split_fee(cell) for cell in column.sample}
        moneys = {Unit(1, fee.currency.lower()).currency or fee.currency for fee in fees.values()}
        if len(moneys := moneys - {""}) > 1:
            cause = f"{column.label} has fees in {quote_all(sorted(moneys), 4)}"
            notice(f"{draft.table.file}: {cause}; all count in the tariff's currency")
        # In a table, 0 may have been typed for "does not apply".
        if free := [cell for cell, fee in fees.items() if not fee.number.strip("0.,")]:
            cause = "a fee of 0 lets a job be late; leave it blank if the date is firm"
            draft.table.warn(column.cells.index(free[0]), cause)


def _notice_joined_rows(draft: Draft) -> None:
    """Two stray quotes make one cell of all that lies between them, and so swallow rows."""
    table, ids = draft.table, [use.column for use in draft.uses.get("id", ())]
    for column in draft.columns if table.delimiter else ():
        for cell in (each for each in column.distinct if "\n" in each):
            if column in ids or cell.count(table.delimiter) >= len(table.header) - 1:
                cause = f"{quote(cell)} under {column.label} holds a line break"
                advice = "if stray quotes have joined rows, a job is missing"
                table.warn(column.cells.index(cell), f"{cause}; {advice}")
                return
