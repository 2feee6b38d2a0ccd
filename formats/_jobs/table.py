"""Reads jobs from a table: the rows that `where` keeps, and the columns as each `Use` says.

In a table with steps, the rows of one id make one job.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from touaco._model.errors import FieldPath, InputError, notice
from touaco._model.job import Step
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._jobs.entries import Entries
from touaco.formats._jobs.keys import RANGE_KEYS, WAIT_KEYS, field_of, is_of_a_step
from touaco.formats._jobs.kinds import BY_ROWS, ORDERS
from touaco.formats._jobs.settings import Plant
from touaco.formats._jobs.use import LEAVING_OUT, Use
from touaco.formats._tables.column import Column, named
from touaco.formats._tables.table import Table
from touaco.formats._values.numbers import fold, is_number, natural, parse_number, speller, squeeze
from touaco.formats._values.sizes import Amount
from touaco.formats._values.units import size_unit

HIDDEN = "hidden"  # to `where`, a column of yes and no that every table has
# A spreadsheet's error values, in its languages: #N/A, #REF!, #WERT!, #¡VALOR! and the like.
_ERROR = re.compile(r"#(?:N/?[AVD]|Н/Д|YOK|[¡¿]?[^\W\d][\w/ .]{1,12}[!?])|Err:5\d\d")  # noqa: RUF001
Fields = dict[str, Any]


def wanted_rows(table: Table, where: Mapping[str, Sequence[str]]) -> tuple[Table, set[int]]:
    """The rows that have a wanted value in each column and no excluded one, and those columns."""
    rows: Sequence[int] = range(len(table))
    tested = set()
    for name, values in where.items():
        header, excludes = name.removesuffix("!").strip(), name.endswith("!")
        if fold(header) == HIDDEN and not named(table.columns, header):
            cells = ["yes" if line in table.hidden_lines else "no" for line in table.lines]
        else:
            column = table.column(header, "--where")
            _refuse_broken(table, column, rows)
            cells = list(column.cells)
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


def read_values(uses: Sequence[Use], rows: int | None = None) -> list[Any]:
    """A key's value in the first `rows`, or in all. It is None where the key keeps its default."""
    parts, combine = [use.read(rows) for use in uses], uses[0].kind.combine
    if len(parts) == 1 or combine is None:
        return parts[0]
    return [combine(row) if set(row) != {None} else None for row in zip(*parts, strict=True)]


def read_entries(
    table: Table, uses: Mapping[str, Sequence[Use]], plant: Plant, has_steps: bool
) -> Entries:
    """An entry for each row; or, if the table `has_steps`, for the rows of each id."""
    rows = _read_rows(table, uses, plant)
    if not has_steps:
        is_spread = any("." in key or key in RANGE_KEYS for key in uses)
        fields = [_gathered(row, plant) for row in rows] if is_spread else rows
        return Entries(fields, lambda row, _, cause: table.error(row, cause))
    groups = rows_by_id(uses["id"])
    if "step" in uses:
        groups = [_in_order(members, rows, uses["step"][0]) for members in groups]

    def step(row: int) -> Step:
        own = {key: value for key, value in rows[row].items() if is_of_a_step(key)}
        try:
            return Step(name=own.pop("step", None), **_gathered(own, plant))
        except InputError as error:
            raise table.error(row, error.cause) from None

    def job(members: Sequence[int]) -> Fields:
        own, first = _of_the_job(members, rows, uses), rows[members[0]]
        if "route" not in own:
            return _gathered(own, plant) | {"steps": tuple(map(step, members))}
        if members[1:] or first.keys() & {"step", *WAIT_KEYS}:
            raise table.error(members[0], "a job has a route or its own steps, not both")
        return _gathered(first, plant)

    def blame(index: int, field: FieldPath, cause: str) -> InputError:
        """At the row of the step, or else at the job's first."""
        is_of_step = field[:1] == ("steps",) and field[1:]
        return table.error(groups[index][int(field[1]) if is_of_step else 0], cause)

    return Entries(list(map(job, groups)), blame)


def _read_rows(table: Table, uses: Mapping[str, Sequence[Use]], plant: Plant) -> list[Fields]:
    """The values that each row states, by the keys of their columns."""
    for key, each in uses.items():
        for column in (column for use in each for column in use.columns):
            _refuse_broken(table, column, range(len(table)), may_be_text=key == "id")
    values = {key: read_values(each) for key, each in uses.items()}
    for key in (key for key in values if field_of(key) == "size"):
        values[key] = _in_known_units(table, values[key])
    if "machines" in values:
        # Of a name that the plant lacks, the first spelling counts.
        stated = {fold(name): name for each in values["machines"][::-1] for name in each or ()}
        unknown = stated.keys() - map(fold, plant.ovens)
        spell = speller({*plant.ovens, *map(stated.__getitem__, unknown)})
        values["machines"] = [each and list(map(spell, each)) for each in values["machines"]]
    rows = [
        {key: value for key, value in zip(values, row, strict=True) if value is not None}
        for row in zip(*values.values(), strict=True)
    ]
    for row, fields in enumerate(rows):
        if "duration" not in fields and "route" not in fields:
            use = (uses.get("route") or uses["duration"])[0]
            raise table.error(row, f"column {use.column.label} is blank; {LEAVING_OUT}")
    return rows


def _gathered(fields: Fields, plant: Plant) -> Fields:
    """With one value for the columns of a range, one for those of sizes, and one for needs."""
    gathered = {key: at for key, at in fields.items() if "." not in key and key not in RANGE_KEYS}
    if ends := [fields[key] for key in RANGE_KEYS if key in fields]:
        gathered.setdefault("temperature", (ends[0][0], ends[-1][1]))
    named = [(*key.split(".", 1), value) for key, value in fields.items() if "." in key]
    if sizes := [(name, size) for field, name, size in named if field == "size"]:
        first = [(name, fields["size"]) for name in plant.size_names[:1] if "size" in fields]
        gathered["size"] = (*first, *sizes)
    if needs := [(name, count) for field, name, count in named if field == "needs" and count]:
        gathered["needs"] = tuple(needs)
    return gathered


def _refuse_broken(
    table: Table, column: Column, rows: Sequence[int], may_be_text: bool = False
) -> None:
    """Refuse a cell in which a spreadsheet shows an error, or has not computed its formula."""
    formulas = ("=",) if table.sheet and not may_be_text else ()
    broken = {at for at in column.distinct if at.startswith(formulas) or _ERROR.fullmatch(at)}
    for row in (row for row in rows if column.cells[row] in broken) if broken else ():
        cause = f"{quote(column.cells[row])} is a formula's error, or has no result"
        raise table.error(row, f"column {column.label}: {cause}; mend it in a spreadsheet")


def _in_known_units(table: Table, sizes: list[Amount | None]) -> list[Amount | None]:
    """Sizes that all count one other thing, such as trays, are bare numbers."""
    units = dict.fromkeys(each.unit for each in sizes if each and each.unit)
    if not (unknown := [unit for unit in units if not size_unit(unit)]):
        return sizes
    # "1 tray" and "2 trays" count the same thing.
    if len(unknown) < len(units) or len({unit[:4] for unit in unknown}) > 1:
        row = next(row for row, each in enumerate(sizes) if each and each.unit == unknown[-1])
        raise table.error(row, f"the sizes are in {quote_all(units, 6)}, which do not convert")
    notice(f"{table.file}: {quote(unknown[0])} is no unit of mass, so sizes are bare numbers")
    return [each and Amount(each.number) for each in sizes]


def rows_by_id(ids: Sequence[Use]) -> list[list[int]]:
    """A row without an id belongs to the one above it. A slip in an id parts no job."""
    groups: dict[tuple[str, ...], list[int]] = {}
    latest: tuple[str, ...] = ()
    for row, cells in enumerate(zip(*(map(squeeze, use.column.cells) for use in ids), strict=True)):
        groups.setdefault(latest := cells if any(cells) else latest, []).append(row)
    return list(groups.values())


def _in_order(members: list[int], rows: Sequence[Fields], steps: Use) -> list[int]:
    """Numbers count by value, also within a name. Whether words count is asked, if it matters."""
    if not members[1:]:
        return members
    for row in (row for row in members if "step" not in rows[row]):
        raise steps.table.error(row, f"column {steps.column.label} is blank")
    names = {row: fold(rows[row]["step"]) for row in members}
    if all(map(is_number, names.values())):
        ordered = sorted(members, key=lambda row: parse_number(names[row], "."))
    else:
        ordered = sorted(members, key=lambda row: natural(names[row]))
    stems = {re.split(r"\d", name)[0] for name in names.values()}
    are_words = len(stems) > 1 and max(map(len, stems)) > 1
    if are_words and ordered != members and not steps.notation.unit:
        text = f"The steps under {steps.column.label} are words. In which order do they come?"
        raise steps.question(text, dict.fromkeys(ORDERS, ""), members[0])
    return members if steps.notation.unit == BY_ROWS else ordered


def _of_the_job(
    members: Sequence[int], rows: Sequence[Fields], uses: Mapping[str, Sequence[Use]]
) -> Fields:
    """What belongs to no step. It must agree on all the rows that state it."""
    job: Fields = {}
    for key, (use, *_) in uses.items():
        stating = [] if is_of_a_step(key) else sorted(row for row in members if key in rows[row])
        for row in stating:
            if job.setdefault(key, rows[row][key]) != rows[row][key]:
                here, there = (quote(use.column.cells[at]) for at in (row, stating[0]))
                whose, first = quote(job.get("id", "")), use.table.place(stating[0])
                cause = f"{use.column.label} is {here} here, but {there} in {first}"
                advice = f"a job has one {key} for all its steps"
                raise use.table.error(row, f"the rows of {whose} disagree: {cause}; {advice}")
    return job
