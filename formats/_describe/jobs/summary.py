"""How a job table is read, as plain data for the terminal and for `init`."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from touaco._model.errors import InputError
from touaco.formats._describe.jobs.draft import Draft
from touaco.formats._describe.jobs.profile import unit_symbol
from touaco.formats._jobs import kinds
from touaco.formats._jobs.column import Use, find_column
from touaco.formats._jobs.keys import KEYS
from touaco.formats._jobs.table import read_values
from touaco.formats._values.moments import date_order
from touaco.formats._values.units import HOURS

_FIRST_ROWS = 3


@dataclass(frozen=True)
class ColumnReading:
    """`label` and `unit` are for people. As a value in `columns:`, `setting` reads the same.

    `order` is that of day and month, where only the cells show it.
    """

    label: str
    unit: str
    setting: str
    order: str = ""

    @property
    def described(self) -> str:
        return self.label + f", in {self.unit}" * bool(self.unit)


@dataclass(frozen=True)
class TableReading:
    """What becomes of each column, row and sheet.

    `rows` counts those that become jobs; `left_rows` has the numbers of the others, by reason.
    """

    file: str
    sheet: str
    columns: Mapping[str, Sequence[ColumnReading]]
    rows: int
    left_columns: Sequence[str]
    left_rows: Mapping[str, Sequence[int]]
    left_sheets: Sequence[str]
    first_rows: Sequence[Sequence[str]]


def first_rows(draft: Draft) -> list[list[str]]:
    """A row for each key: its name, its columns, and its values in the table's first rows."""
    rows = []
    for key, uses in draft.uses.items():
        show, values = KEYS[key].kind.show, ["?"]
        with suppress(InputError):
            first = read_values(key, uses, _FIRST_ROWS)
            values = ["-" if each is None else show(each, draft.plant.start) for each in first]
        columns = " + ".join(each.described for each in column_readings(draft, key))
        rows.append([key, columns, *values])
    return rows


def column_readings(draft: Draft, key: str) -> list[ColumnReading]:
    readings = []
    for use in draft.uses[key]:
        sample, notation = draft.profile(use).sample, use.notation
        is_open = draft.profile(use).is_dates and not notation.has_dates
        order = date_order(sample, notation.day_first) if is_open else ""
        unit = _unit(draft, KEYS[key].kind, use)
        readings.append(ColumnReading(use.column.label, unit, _lasting_setting(draft, use), order))
        if use.times:
            readings.append(ColumnReading(use.times.label, "", use.times.name))
    return readings


def _unit(draft: Draft, kind: kinds.Kind, use: Use) -> str:
    """That of the column's bare numbers."""
    column, unit = draft.profile(use), use.notation.unit
    if use.units:
        return f"the units of {use.units.label}"
    if kind is kinds.HOURLY_FEE:
        return f"money per {unit or 'h'}"
    if use.notation.has_dates or (kind in kinds.MOMENTS and column.is_dates):
        return "dates"
    return (
        unit or " and ".join(column.cell_units if kind.units else ()) or "h" * (kind.units is HOURS)
    )


def _lasting_setting(draft: Draft, use: Use) -> str:
    """Without the header's own unit: `Time (h)` would read a later `Time (min)` as hours."""
    name = use.column.name
    bare = name.replace("[", "(").partition("(")[0].strip()
    with suppress(InputError):
        is_unit = unit_symbol(draft.profile(use).heading.unit) and not bare.isdigit()
        if bare and is_unit and find_column(draft.columns, bare, "") is use.column:
            return bare + use.setting().removeprefix(name)
    return use.setting()
