"""Describes a job table step by step, asks what stays open, and has it read."""

from touaco._model.errors import InputError, notice, recap
from touaco._model.limits import MAX_JOBS
from touaco.formats._describe.jobs.columns import choose_columns
from touaco.formats._describe.jobs.description import Description
from touaco.formats._describe.jobs.notations import settle_notations
from touaco.formats._describe.jobs.rows import ask_about_rows, without_totals
from touaco.formats._describe.jobs.sheet import find_jobs
from touaco.formats._describe.jobs.sizes import ask_about_count, ask_about_size
from touaco.formats._files.question import Question, assume
from touaco.formats._files.quoting import quote_all
from touaco.formats._files.source import Source
from touaco.formats._jobs.entries import TOO_MANY_JOBS, Entries
from touaco.formats._jobs.settings import Plant, TableSettings
from touaco.formats._jobs.table import read_entries, wanted_rows
from touaco.formats._tables.read import read_grids

_SPARE_ROWS = 1000  # for titles and footers
_AS_KEYS = "; for routes, write such a flag under `routes:`, as in `columns: {step: Op}`"


def read_job_table(
    source: Source, told: TableSettings, plant: Plant
) -> tuple[Entries, Description]:
    draft = _describe(source, told, plant)
    first_rows = list(draft.first_rows())
    try:
        if draft.questions:
            raise draft.questions[0]
        for question in draft.assumptions:
            question.first_rows = first_rows
            assume(question)
        entries = read_entries(draft.table, draft.uses, plant, draft.has_steps)
    except Question as question:
        question.first_rows = first_rows
        raise
    _tell_unread(draft, "--column KEY=HEADER reads one")
    return entries._replace(is_filtered=bool(told.where)), draft


def read_route_table(source: Source, told: TableSettings, plant: Plant) -> Entries:
    """An entry for each route. Flags are for the jobs, so nobody is asked about this table."""
    try:
        draft = _describe(source, told._replace(of_routes=True), plant)
        if draft.questions:
            raise draft.questions[0]
        for question in draft.assumptions:
            notice(f"{question}{_AS_KEYS}")
        entries = read_entries(draft.table, draft.uses, plant, has_steps=True)
    except InputError as error:
        raise _with_keys(error) from None
    _tell_unread(draft, "`columns:` under `routes:` reads one")
    return entries._replace(blame=lambda *fault: _with_keys(entries.blame(*fault)))


def _with_keys(error: InputError) -> InputError:
    return InputError(
        error.cause + _AS_KEYS * (" --" in f" {error.cause}"), (), error.file, error.place
    )


def _tell_unread(draft: Description, advice: str) -> None:
    if unread := [each.header or str(each.at + 1) for each in draft.unread]:
        recap(f"{draft.table.file}: ignoring the columns {quote_all(unread)}; {advice}")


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
        raise InputError("the file is empty", file=source.name)
    listed, assumptions = find_jobs(grids, told, plant.has_routes)
    table, tested = wanted_rows(without_totals(listed), told.where)
    if len(table) > MAX_JOBS:
        raise table.error(MAX_JOBS, TOO_MANY_JOBS)
    left_lines = sorted(set(listed.lines) - set(table.lines))
    draft = Description(table, told, plant, left_lines, set(), assumptions=assumptions)
    choose_columns(draft)
    settle_notations(draft)
    ask_about_count(draft)
    ask_about_size(draft)
    draft.ignored.update(table.columns[at] for at in tested)
    ask_about_rows(draft)
    return draft
