"""The rows of a job table that are no jobs, or may be none."""

import math
import re
from contextlib import suppress

from touaco._model.errors import InputError
from touaco.formats._describe.jobs.cells import units_in
from touaco.formats._describe.jobs.description import Description
from touaco.formats._describe.jobs.headers import is_about, read_heading
from touaco.formats._files.question import Choice, Question
from touaco.formats._files.quoting import quote, spelled
from touaco.formats._jobs.keys import field_of
from touaco.formats._jobs.steps import rows_by_id
from touaco.formats._jobs.table import HIDDEN
from touaco.formats._tables.column import Column
from touaco.formats._tables.table import Table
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
    if any(not table.rows[-1][at] and table.texts(at).count("") == 1 for at in names):
        for at in [at for at, key in enumerate(keys) if key == "duration"] or range(len(keys)):
            cells = [c if ":" in c else split_unit(c)[0] or "0" for c in table.texts(at)]
            mark = "," if table.decimal_mark(cells) == "," else "."
            with suppress(InputError):
                *others, last = (parse_duration(cell, mark) for cell in cells)
                if last > 0 and math.isclose(sum(others), last):
                    return True
    return False


def ask_about_rows(draft: Description) -> None:
    table = draft.table

    def ask(text: str, choice: str, row: int, stops: bool) -> None:
        choices = [Choice(choice, "to leave them out")]
        draft.ask(Question("--where", text, choices, table.file, table.place(row)), stops)

    hidden = [row for row, line in enumerate(table.lines) if line in table.hidden_lines]
    if hidden and HIDDEN not in map(fold, draft.told.where):
        ask("Hidden rows are planned too. Are they jobs?", f"{HIDDEN}=no", hidden[0], False)
    for use in (uses[0] for key, uses in draft.uses.items() if field_of(key) == "size"):
        if "" in (column := use.column).cells and (row := _first_without(draft, column)) >= 0:
            has_unit = use.units or use.notation.unit or units_in(column, use.kind)
            is_first = use.key == "size" and draft.plant.has_unit
            is_weight = has_unit or is_first or is_about(column.header, "weight")
            default = 0 if any(key.startswith("size.") for key in draft.uses) else 1
            text = f"A blank size counts as {default}. Is a row without {column.label} a job?"
            ask(text, f"{table.name_of(column)}!=", row, bool(is_weight))
    for column in draft.unread:
        states = dict.fromkeys(column.cells) if is_about(column.header, "status") else {}
        if 1 < len(states) <= _MOST_STATES:
            text = f"Every row is planned, whatever its {column.label}. Which are still to be done?"
            name = table.name_of(column)
            choices = [Choice(f"{name}={cell}") for cell in states]
            flags = " or ".join(spelled("--where", each.value) for each in choices)
            advice = f"{flags}, or {spelled('--column', f'ignore={name}')} for all"
            question = Question("--where", text, choices, table.file, several=True, advice=advice)
            draft.ask(question, stops=False)
    _notice_joined_rows(draft)


def _first_without(draft: Description, column: Column) -> int:
    """The first row of a job that has nothing in this column, or -1."""
    if not draft.has_steps:
        return column.cells.index("")
    jobs = rows_by_id(draft.uses.get("id", ()))
    return next((rows[0] for rows in jobs if not any(column.cells[row] for row in rows)), -1)


def _notice_joined_rows(draft: Description) -> None:
    """Two stray quotes make one cell of all that lies between them, and so swallow rows."""
    table, ids = draft.table, [use.column for use in draft.uses.get("id", ())]
    for column in draft.columns if table.delimiter else ():
        for cell in (each for each in column.distinct if "\n" in each):
            if column in ids or cell.count(table.delimiter) >= len(table.header) - 1:
                cause = f"{quote(cell)} under {column.label} holds a line break"
                advice = "if stray quotes have joined rows, a job is missing"
                table.warn(column.cells.index(cell), f"{cause}; {advice}")
                return
