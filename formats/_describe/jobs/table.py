"""Describes a job table step by step, asks about what could spoil the plan, and has it read."""

from contextlib import suppress
from dataclasses import replace

from touaco._model.errors import InputError, Recap, notice
from touaco._model.limits import MAX_JOBS
from touaco.formats._describe.jobs.columns import choose_columns
from touaco.formats._describe.jobs.description import Description, holds, units_in
from touaco.formats._describe.jobs.headers import is_about, read_heading
from touaco.formats._describe.jobs.notations import settle_notations
from touaco.formats._describe.jobs.sheet import find_jobs, without_totals
from touaco.formats._files.question import Question, assume
from touaco.formats._files.quoting import quote, quote_all, spelled
from touaco.formats._files.source import Source, located
from touaco.formats._jobs.entries import TOO_MANY_JOBS, Entries
from touaco.formats._jobs.keys import field_of
from touaco.formats._jobs.kinds import SIZE
from touaco.formats._jobs.settings import Plant, TableSettings
from touaco.formats._jobs.table import HIDDEN, read_entries, rows_by_id, wanted_rows
from touaco.formats._tables.column import Column
from touaco.formats._tables.read import read_grids
from touaco.formats._values.numbers import fold

_SPARE_ROWS = 1000  # for titles and footers
_AS_KEYS = "; for routes, write such a flag under `routes:`, as in `columns: {step: Op}`"
_LEAVING = "to leave them out"
_MOST_STATES = 12


def read_job_table(
    source: Source, told: TableSettings, plant: Plant
) -> tuple[Entries, Description]:
    with located(source.name):
        draft = _describe(replace(source, key_of=lambda at: read_heading(at).key), told, plant)
    first_rows = list(draft.first_rows())
    try:
        if draft.questions:
            raise draft.questions[0]
        for question in draft.assumptions:
            question.first_rows = first_rows
            if told.of_routes:
                notice(f"{question}{_AS_KEYS}")
            else:
                assume(question)
        entries = read_entries(draft.table, draft.uses, plant, draft.has_steps)
    except Question as question:
        question.first_rows = first_rows
        raise
    if unread := [each.header or str(each.at + 1) for each in draft.unread]:
        advice = "`columns:` under `routes:`" if told.of_routes else "--column KEY=HEADER"
        ignored = f"{draft.table.file}: ignoring the columns {quote_all(unread)}"
        notice(f"{ignored}; {advice} reads one", Recap)
    return entries._replace(is_filtered=bool(told.where)), draft


def read_route_table(source: Source, told: TableSettings, plant: Plant) -> Entries:
    """An entry for each route. Flags are for the jobs, so nobody is asked about this table."""
    told = told._replace(of_routes=True, is_new=not told.columns)
    try:
        return read_job_table(source, told, plant)[0]
    except InputError as error:
        cause = error.cause + _AS_KEYS * (" --" in f" {error.cause}")
        raise InputError(cause, (), error.file, error.place) from None


def _describe(source: Source, told: TableSettings, plant: Plant) -> Description:
    try:
        # An export may hold far more rows than are wanted from it.
        most = {} if told.where else {"most_rows": MAX_JOBS + _SPARE_ROWS}
        grids = [grid for grid in read_grids(source, **most) if grid.rows]
    except InputError as error:
        if error.field != ("rows",):
            raise
        raise InputError(TOO_MANY_JOBS, (), error.file, error.place) from None
    if not grids:
        raise InputError("the file is empty")
    listed, assumptions = find_jobs(grids, told, plant.has_routes)
    table, tested = wanted_rows(without_totals(listed), told.where)
    if len(table) > MAX_JOBS:
        raise table.error(MAX_JOBS, TOO_MANY_JOBS)
    draft = Description(table, told, plant, listed)
    draft.assumptions += assumptions
    choose_columns(draft)
    _ask_about_steps(draft)
    settle_notations(draft)
    _ask_about_count(draft)
    _ask_about_size(draft)
    draft.ignored.update(table.columns[at] for at in tested)
    _ask_about_rows(draft)
    return draft


def _ask_about_steps(draft: Description) -> None:
    if not draft.has_steps and not draft.questions and (repeat := draft.repeated_id):
        text = f"{repeat}, but each row is planned as a job of its own, in any order."
        draft.ask_for_column("id", f"{text} Which columns together name a job?")
    unread = draft.unread
    # A key that is left out, with what would then be planned.
    resources = () if "route" in draft.uses else draft.plant.resources
    open_keys = {f"needs.{name}": f"No job needs {quote(name)}" for name in resources}
    if draft.has_steps:
        open_keys["machines"] = "Each step may run on any machine"
        if any(draft.headings[c].key == "duration" or is_about(c.header, "wait") for c in unread):
            open_keys["min_wait"] = "A step may follow at once"
            open_keys["max_wait"] = "A step may wait for any time"
    for key in open_keys if unread and draft.told.is_new else ():
        if key not in draft.uses and key not in draft.told.columns:
            draft.ask_for_column(key, f"{open_keys[key]}. Is there a column for `{key}`?", False)


def _ask_about_count(draft: Description) -> None:
    count = draft.first("count")
    if not count or "count" in draft.told.columns or draft.headings[count][:2] == ("count", 0):
        return
    with suppress(InputError):  # Reading names the cell at fault.
        counts = draft.uses["count"][0].read()
        if (jobs := sum(each or 1 for each in counts)) > len(counts):
            rows = f"{len(counts):,} row{'s' * (len(counts) > 1)}"
            text = f"{count.label} turns {rows} into {jobs:,} jobs, each of its row's whole size."
            yes, no = (f"count={draft.table.name_of(count)}", "yes"), ("count=", "a row is one job")
            draft.ask("--column", f"{text} Is that right?", [yes, no], stops=False)


def _ask_about_size(draft: Description) -> None:
    """An oven is overloaded if the column that fills it is left out."""
    size, has_unit, is_new = draft.first("size"), draft.plant.has_unit, draft.told.is_new
    told = draft.told.columns.keys() & {"size", *(f"size.{n}" for n in draft.plant.size_names[:1])}
    if told or draft.told.of_routes:
        return
    others = [c for c in draft.headed("size", "id", "") if not is_about(c.header, "limit", "aside")]
    weights = [each for each in others if each in draft.weights]
    has_numbers = any(holds(each, SIZE) for each in others)
    if size is None and has_numbers:
        first = draft.plant.size_names[:1]
        so = f"nothing counts for {first[0]!r}" if first else "every job has size 1"
        text = f"No column is read as the size, so {so}. Which one is it?"
        draft.ask_for_column("size", text, stops=bool(has_unit or first or (is_new and weights)))
    elif size and weights:
        text = f"Only {size.label} fills the oven, not {weights[0].label}. Which is the size?"
        draft.ask_for_column("size", text, stops=False)
    elif size and has_unit and is_about(size.header, "quantity") and size not in draft.weights:
        text = f"{size.label} is a count, but the capacity has a unit. Which is the size?"
        draft.ask_for_column("size", text, stops=has_numbers or is_new)


def _ask_about_rows(draft: Description) -> None:
    table = draft.table
    hidden = [row for row, line in enumerate(table.lines) if line in table.hidden_lines]
    if hidden and HIDDEN not in map(fold, draft.told.where):
        text, place = "Hidden rows are planned too. Are they jobs?", table.place(hidden[0])
        draft.ask("--where", text, [(f"{HIDDEN}=no", _LEAVING)], stops=False, place=place)
    for use in (uses[0] for key, uses in draft.uses.items() if field_of(key) == "size"):
        if "" in (column := use.column).cells and (row := _first_without(draft, column)) >= 0:
            has_unit = use.units or use.notation.unit or units_in(column, use.kind)
            is_first = use.key == "size" and draft.plant.has_unit
            is_weight = has_unit or is_first or is_about(column.header, "weight")
            default = 0 if any(key.startswith("size.") for key in draft.uses) else 1
            text = f"A blank size counts as {default}. Is a row without {column.label} a job?"
            choice = f"{table.name_of(column)}!=", _LEAVING
            draft.ask("--where", text, [choice], bool(is_weight), place=table.place(row))
    for column in draft.unread:
        states = dict.fromkeys(column.cells) if is_about(column.header, "status") else {}
        if 1 < len(states) <= _MOST_STATES:
            text = f"Every row is planned, whatever its {column.label}. Which are still to be done?"
            name = table.name_of(column)
            choices = [(f"{name}={cell}", "") for cell in states]
            flags = " or ".join(spelled("--where", value) for value, _ in choices)
            advice = f"{flags}, or {spelled('--column', f'ignore={name}')} for all"
            draft.ask("--where", text, choices, stops=False, several=True, advice=advice)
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
