"""Describes a job table step by step, asks what stays open, and has it read."""

from collections.abc import Callable

from touaco._model.errors import InputError, Recap, notice
from touaco._model.limits import MAX_JOBS
from touaco.formats._describe.jobs.columns import choose_columns
from touaco.formats._describe.jobs.description import Description
from touaco.formats._describe.jobs.notations import settle_notations
from touaco.formats._describe.jobs.omissions import (
    ask_about_count,
    ask_about_rows,
    ask_about_size,
    ask_about_steps,
)
from touaco.formats._describe.jobs.sheet import find_jobs, without_totals
from touaco.formats._files.question import Question, assume
from touaco.formats._files.quoting import quote_all
from touaco.formats._files.source import Source, located
from touaco.formats._jobs.entries import TOO_MANY_JOBS, Entries
from touaco.formats._jobs.settings import Plant, TableSettings
from touaco.formats._jobs.table import read_entries, wanted_rows
from touaco.formats._tables.read import read_grids

_SPARE_ROWS = 1000  # for titles and footers
_AS_KEYS = "; for routes, write such a flag under `routes:`, as in `columns: {step: Op}`"


def read_job_table(
    source: Source,
    told: TableSettings,
    plant: Plant,
    on_default: Callable[[Question], None] = assume,
) -> tuple[Entries, Description]:
    """`on_default` is given each question that has a default, with which reading goes on."""
    with located(source.name):
        draft = _describe(source, told, plant)
    first_rows = list(draft.first_rows())
    try:
        if draft.questions:
            raise draft.questions[0]
        for question in draft.assumptions:
            question.first_rows = first_rows
            on_default(question)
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
    told = told._replace(of_routes=True)
    try:
        return read_job_table(source, told, plant, lambda at: notice(f"{at}{_AS_KEYS}"))[0]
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
    left_lines = sorted(set(listed.lines) - set(table.lines))
    draft = Description(table, told, plant, left_lines, set(), assumptions=assumptions)
    choose_columns(draft)
    ask_about_steps(draft)
    settle_notations(draft)
    ask_about_count(draft)
    ask_about_size(draft)
    draft.ignored.update(table.columns[at] for at in tested)
    ask_about_rows(draft)
    return draft
