"""Describes a job table step by step, asks what stays open, and has it read."""

from collections.abc import Mapping, Sequence
from operator import attrgetter, itemgetter

from touaco._model.errors import FieldPath, InputError, recap
from touaco._model.limits import MAX_JOBS
from touaco.formats._describe.jobs.columns import choose_columns
from touaco.formats._describe.jobs.draft import MARKS, Draft, Need
from touaco.formats._describe.jobs.notations import settle_notations
from touaco.formats._describe.jobs.profile import Profile
from touaco.formats._describe.jobs.rows import doubt_rows, without_totals
from touaco.formats._describe.jobs.sheet import find_jobs
from touaco.formats._describe.jobs.summary import TableReading, column_readings, first_rows
from touaco.formats._files.question import Choice, doubt
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._files.source import Source
from touaco.formats._jobs.entries import TOO_MANY_JOBS, Entries
from touaco.formats._jobs.rows import matching
from touaco.formats._jobs.settings import Plant, TableSettings
from touaco.formats._jobs.table import AmbiguityError, read_entries

_MOST_NAMED = 20
_AMBIGUITIES: Mapping[FieldPath, tuple[str, Mapping[str, str]]] = {
    ("mark",): ("Which is the decimal mark?", dict.fromkeys(MARKS, "")),
    ("dates",): ("Which comes first?", {"dmy": "the day", "mdy": "the month"}),
}


def read_job_table(
    source: Source, told: TableSettings, plant: Plant
) -> tuple[Entries, TableReading]:
    found = find_jobs(source, told)
    if not len(found.table):
        raise InputError("there are no jobs under the header", file=source.name)
    listed = without_totals(found.table)
    table, tested = matching(listed, told.where)
    if len(table) > MAX_JOBS:
        raise table.error(MAX_JOBS, TOO_MANY_JOBS)
    columns = [Profile(table, at) for at in range(len(table.header))]
    draft = Draft(table, told, plant, columns, set())
    if found.rival_sheets:
        sheet, rivals = quote(table.sheet), quote_all(found.rival_sheets)
        text = (
            f"Only the sheet {sheet} is planned, but there are jobs in {rivals} too. Which is it?"
        )
        draft.ask(Need.NEVER, "--sheet", text, map(Choice, (table.sheet, *found.rival_sheets)))
    choose_columns(draft)
    settle_notations(draft)
    unread = [each for each in draft.free if each.at not in tested and each.sample]
    doubt_rows(draft, unread)
    shown = first_rows(draft)
    entries = _entries(draft, shown)
    if unread:
        names = ", ".join(each.label for each in unread[:_MOST_NAMED])
        names += ", ..." * (len(unread) > _MOST_NAMED)
        recap(f"{table.file}: ignoring the columns {names}; --column KEY=HEADER reads one")
    left_rows = found.left_rows | {
        "totals": sorted(set(found.table.lines) - set(listed.lines)),
        "--where": sorted(set(listed.lines) - set(table.lines)),
    }
    return entries, TableReading(
        table.file,
        table.sheet,
        {key: column_readings(draft, key) for key in draft.uses},
        len(table),
        [each.label for each in sorted({*unread, *draft.ignored}, key=attrgetter("at"))],
        {reason: lines for reason, lines in left_rows.items() if lines},
        found.other_sheets,
        shown,
    )


def _entries(draft: Draft, shown: Sequence[Sequence[str]]) -> Entries:
    """Reads the table, unless a question must be answered first."""
    most = Need.ALWAYS if draft.told.lists_columns else Need.ONCE
    for _, question in draft.questions:
        question.first_rows = shown
    for need, question in sorted(draft.questions, key=itemgetter(0)):
        if need <= most:
            raise question
        doubt(question)
    try:
        return read_entries(draft.table, draft.uses, draft.plant.ovens)
    except AmbiguityError as cell:
        text, labels = _AMBIGUITIES[cell.field]
        text = f"In {cell.use.column.title}, {cell.cause}. {text}"
        draft.ask_for_bracket(Need.ALWAYS, cell.key, cell.use, text, labels, cell.row)
    return _entries(draft, shown)
