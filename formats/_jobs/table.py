"""Jobs from a table: the steps in their order, and the reader of each key."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import cast

from touaco._model.errors import FieldPath, InputError, recap
from touaco._model.limits import MAX_JOBS
from touaco.formats._files.source import Source
from touaco.formats._jobs import cells
from touaco.formats._jobs.cells import TIME_KEYS, Use, refuse_broken
from touaco.formats._jobs.column import Column, columns_of, find_column, fold
from touaco.formats._jobs.dates import read_moments, with_date_order
from touaco.formats._jobs.durations import read_durations, with_time_unit
from touaco.formats._jobs.entries import TOO_MANY_JOBS, Entries
from touaco.formats._jobs.fee_columns import notice_free_lateness, read_fees
from touaco.formats._jobs.fees import FEE_PARSERS
from touaco.formats._jobs.keys import Choice, choose, columns_in, uses_in
from touaco.formats._jobs.lasting import lasting_setting, shown_order
from touaco.formats._jobs.left_out import Context, warn_of
from touaco.formats._jobs.rows import matching, notice_sums, without_totals
from touaco.formats._jobs.settings import RANGE_KEYS, Plant, TableSettings, column_flags
from touaco.formats._jobs.sheet import find_jobs
from touaco.formats._jobs.summary import ColumnReading, TableReading
from touaco.formats._tables.table import Table

# For each of `JOB_KEYS`, its value in every row, with None where it keeps its default.
_READERS: Mapping[str, Callable[[Sequence[Use], Plant], Sequence[object]]] = {
    "id": cells.read_names,
    "duration": read_durations,
    "size": cells.read_sizes,
    "count": cells.read_counts,
    "family": cells.read_families,
    "temperature": cells.read_temperatures,
    "min_temperature": cells.read_temperatures,
    "max_temperature": cells.read_temperatures,
    "release": read_moments,
    "due": read_moments,
    "max_duration": read_durations,
    "machines": cells.read_machines,
    "late_fee": read_fees,
    "late_per_hour": read_fees,
}


def read_job_table(
    source: Source, settings: TableSettings, plant: Plant
) -> tuple[Entries, TableReading]:
    found = find_jobs(source, settings)
    if not len(found.table):
        raise InputError("there are no jobs under the header", file=source.name)
    listed = without_totals(found.table)
    table = matching(listed, settings.where)
    if len(table) > MAX_JOBS:
        raise table.error(MAX_JOBS, TOO_MANY_JOBS)
    notice_sums(table)
    columns = columns_of(table)
    choice = choose(columns, settings, plant)
    ignored = [use.column for use in choice.pop("ignore", ())]
    times = [with_date_order(use, plant.start) for use in uses_in(choice) if use.key in TIME_KEYS]
    # What --duration-unit adds is no part of a column's own setting.
    own = {(use.key, use.column): use for use in (*uses_in(choice), *times)}
    times = with_time_unit(times, settings.duration_unit, found.notes)
    choice = {key: [u for u in times if u.key == key] or uses for key, uses in choice.items()}
    entries = _entries(table, choice, plant)

    used = columns_in(choice)
    names = [name.rstrip("! ") for name in settings.where]
    used |= {find_column(columns, name, "--where") for name in names if fold(name) != "hidden"}
    left = [each for each in columns if each not in used and each.sample]
    _announce_guesses(choice, left, plant)
    doubted = warn_of(
        [each for each in left if each not in ignored], Context(choice, settings, plant)
    )
    left_rows = found.left_rows | {
        "totals": sorted(set(found.table.lines) - set(listed.lines)),
        "--where": sorted(set(listed.lines) - set(table.lines)),
    }

    def reading(use: Use) -> ColumnReading:
        setting = lasting_setting(own[use.key, use.column], columns)
        return ColumnReading(use.column.label, use.described_unit, setting, shown_order(use))

    return entries, TableReading(
        table.file,
        table.sheet,
        {key: list(map(reading, uses)) for key, uses in choice.items()},
        settings.where,
        len(table),
        [column.label for column in left],
        {reason: lines for reason, lines in left_rows.items() if lines},
        found.other_sheets,
        [column.name for column in doubted],
    )


def _entries(table: Table, choice: Choice, plant: Plant) -> Entries:
    for use in uses_in(choice):
        refuse_broken(use.column, may_be_text=use.key == "id")
        if use.units and not use.is_told and not use.units.is_about("unit"):
            use.column.warn(
                f"reading {use.units.label} as the units of {use.column.label}; "
                f"if it is not, give {column_flags('ignore', [use.units.name])}"
            )
    values = {key: _READERS[key](uses, plant) for key, uses in choice.items()}
    fields = [
        {key: value for key, value in zip(values, row, strict=True) if value is not None}
        for row in zip(*values.values(), strict=True)
    ]
    for job in fields if choice.keys() & RANGE_KEYS else ():
        # Jobs whose ranges have one middle can surely share a batch.
        if ends := [cast(float, job.pop(key)) for key in RANGE_KEYS if key in job]:
            job.setdefault("temperature", sum(ends) / len(ends))
    if choice.keys() & FEE_PARSERS:
        notice_free_lateness(table, fields)
    size_flag = choice["size"][0].flag if "size" in choice else None
    return Entries(fields, partial(_blame, table, choice), size_flag)


def _announce_guesses(choice: Choice, left: Sequence[Column], plant: Plant) -> None:
    """A column with the right kind of unit is no guess; a duration, if it has no rival."""
    has_rival = any(each.at and each.numbers and not each.is_about("aside") for each in left)
    weighs = any(each.unit for each in plant.capacities)
    for use in uses_in(choice):
        column = use.column
        is_backed = {
            "duration": column.is_timed and not has_rival,
            "size": weighs and column.is_weight,
        }
        if use.is_guess and use.key not in ("id", "count") and not is_backed.get(use.key):
            other = "" if use.key == "duration" else f", and {column_flags(use.key)} none"
            recap(
                f"{column.table.file}: reading {'the ' * bool(column.header)}{column.title} as "
                f"{use.key!r}; --column {use.key}=HEADER reads another{other}"
            )


def _blame(table: Table, choice: Choice, row: int, field: FieldPath, cause: str) -> InputError:
    """The error for a job, with the way around the cell or the column at fault."""
    uses = choice.get(str(field[0]), []) if field else []
    if len(uses) != 1:
        return table.error(row, cause)
    use = uses[0]
    is_nothing = use.key in ("size", "count") and not re.search("[1-9]", use.column.cells[row])
    if use.key == "duration" or is_nothing:
        cause += f"; {use.column.dropping(row)}"
    elif not use.is_told and (use.key != "size" or (use.is_guess and not use.column.is_weight)):
        cause += f"; {use.omitting}"
    return table.error(row, cause)
