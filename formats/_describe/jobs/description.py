"""What the columns of a job table state, the settings as they grow, and the open questions."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import zip_longest
from typing import Any

from touaco._model.errors import InputError
from touaco.formats._describe.jobs.headers import BY_UNIT, Heading, is_about, read_heading
from touaco.formats._files.question import Choice, Question
from touaco.formats._files.quoting import quote
from touaco.formats._jobs import kinds
from touaco.formats._jobs.keys import KEYS, field_of
from touaco.formats._jobs.settings import Plant, TableSettings
from touaco.formats._jobs.table import read_values
from touaco.formats._jobs.use import Use
from touaco.formats._tables.column import Column, list_columns
from touaco.formats._tables.table import Table
from touaco.formats._values.moments import split_date
from touaco.formats._values.temperatures import SCALES
from touaco.formats._values.units import HOURS, KILOGRAMS

_MOST_CHOICES = 200
_FIRST_ROWS = 3
_DEGREES = re.compile(r"[-+\d., ]+[°º˚] ?[CFcf]|(?:[4-9]\d|\d{3,4}) ?[CF]")  # A rack 12C is none.
# By itself, m is as often a metre, s a plural, and k a thousand.
_UNCLEAR = ("m", "s", "w", "j", "k", "c", "f")


class Description:
    """Nobody is asked about `ignored` columns. `assumptions` are questions with a default."""

    def __init__(self, table: Table, told: TableSettings, plant: Plant, listed: Table) -> None:
        self.table, self.told, self.plant, self.columns = table, told, plant, table.columns
        self.left_lines = sorted(set(listed.lines) - set(table.lines))
        self.ignored: set[Column] = set()
        self.uses: dict[str, list[Use]] = {}
        self.questions: list[Question] = []
        self.assumptions: list[Question] = []
        on_right = dict(zip_longest(self.columns, self.columns[1:]))
        # A capacity in % is filled by shares, and any other by weights.
        units = ("%",) if any(each.unit == "%" for each in plant.capacities) else KILOGRAMS
        self.headings = {each: _heading_of(each, on_right[each], units) for each in self.columns}
        self.weights = {c for c in self.headed("size") if _is_in(c, "size", units, on_right[c])}

    @property
    def left_columns(self) -> list[Column]:
        taken = {each for uses in self.uses.values() for use in uses for each in use.columns}
        return [each for each in self.columns if each not in taken]

    @property
    def unread(self) -> list[Column]:
        return [each for each in self.headed() if each.sample]

    @property
    def has_steps(self) -> bool:
        return self.told.of_routes or bool(self.uses.get("step"))

    @property
    def repeated_id(self) -> str:
        """A sentence about the first id that stands in several rows; or nothing."""
        ids = self.uses.get("id", ())
        counts = Counter(zip(*(use.column.cells for use in ids), strict=True))
        cells = next((cells for cells, rows in counts.items() if rows > 1 and any(cells)), ())
        labels = " with ".join(use.column.label for use in ids)
        return f"{labels} has the duplicate id {quote('/'.join(cells))}" if cells else ""

    def headed(self, *keys: str) -> list[Column]:
        """The columns that are still free for one of these keys, or for any."""
        free = (each for each in self.left_columns if each not in self.ignored)
        return [each for each in free if not keys or self.headings[each].key in keys]

    def can_fit(self, column: Column) -> bool:
        """Whether some size in this column fits into the largest oven."""
        room = max((each.number for each in self.plant.capacities), default=0)
        mark = "," if self.table.decimal_mark(column.sample) == "," else "."
        return any(0 < each.number <= room for each in _values_in(column, kinds.SIZE, mark))

    def first(self, key: str) -> Column | None:
        return next((use.column for use in self.uses.get(key, ())), None)

    def note(self, question: Question, stops: bool) -> None:
        (self.questions if stops else self.assumptions).append(question)

    def ask(self, flag: str, text: str, choices: Sequence[Choice], stops: bool, **how: Any) -> None:
        self.note(Question(flag, text, choices, self.table.file, **how), stops)

    def ask_for_column(self, key: str, text: str, stops: bool = True) -> None:
        """Any column may be the answer, so that a choice's number is that of its column."""
        offered = ((self.table.name_of(at), at.sample[:3]) for at in self.columns[:_MOST_CHOICES])
        choices = [(f"{key}={name}", ", ".join(cells)) for name, cells in offered]
        several = KEYS[field_of(key)].kind.combine is not None
        advice = f"--column {key}=HEADER" + ", once or more" * several
        if key != "duration" and not (key == "id" and self.has_steps):
            choices.append((f"{key}=", "none"))
            advice += f", or --column {key}= for none"
        elif key == "duration" and not self.told.duration_unit:
            advice += ", and --duration-unit unless bare numbers are hours"
        advice += f". The columns are {list_columns(self.columns)}"
        self.ask("--column", text, choices, stops, several=several, advice=advice)

    def first_rows(self) -> Iterator[list[str]]:
        """A row for each key: its name, its columns, and its values in the table's first rows."""
        for key, uses in self.uses.items():
            show, values = KEYS[field_of(key)].kind.show, ["?"]
            with suppress(InputError):
                first = read_values(uses, _FIRST_ROWS)
                values = ["-" if each is None else show(each, self.plant.start) for each in first]
            yield [key, " + ".join(use.described for use in uses), *values]


def _values_in(column: Column, kind: kinds.Kind, mark: str = ".") -> list[Any]:
    """Those cells of its sample that are of this kind."""
    values = []
    for cell in column.sample:
        with suppress(InputError):
            values.append(kind.parse(cell, kinds.Notation(mark=mark)))
    return values


def holds(column: Column, kind: kinds.Kind) -> bool:
    return 2 * len(_values_in(column, kind)) >= len(column.sample) > 0


def holds_times(column: Column) -> bool:
    """Whether it has times of day without their dates."""
    cells = column.sample
    return any(":" in cell or cell[-1] in "mM" for cell in cells) and not any(
        map(split_date, cells)
    )


def units_in(column: Column, kind: kinds.Kind) -> set[str]:
    """Those that its header names, or its cells beside their numbers."""
    words = {re.sub(r"^[\d., ]*|[\d ].*", "", c.replace("° ", "°")) for c in column.sample}
    words = (words - set(column.sample)) | {read_heading(column.header).unit}
    return {kind.unit(word) for word in words if word.lower() not in _UNCLEAR} - {""}


def names_units(column: Column, kind: kinds.Kind) -> bool:
    """Whether its cells are units of this kind. One that is not will be refused, not ignored."""
    known = {cell: unit for cell in column.sample if (unit := kind.unit(cell))}
    if not known or is_about(column.header, "unit"):
        return bool(known)
    # H and M, or "Day", may be other labels.
    is_telling = any(len(cell.encode()) > 1 or cell in "ht%$" for cell in known)
    is_telling = is_telling and not set(known.values()) <= {"d", "w"}
    return (
        is_telling and 2 * len(known) >= len(column.sample) and not read_heading(column.header).key
    )


def _is_in(column: Column, key: str, units: Collection[str], beside: Column | None) -> bool:
    """Whether its header, its cells or the column `beside` it state one of these units."""
    kind = KEYS[key].kind
    stated = units_in(column, kind)
    if beside and names_units(beside, kind):
        stated.update(map(kind.unit, beside.sample))
    stated.update(["kg"] * is_about(column.header, "weight"))
    is_stated = not stated.isdisjoint(units)
    return is_stated and not is_about(column.header, "limit", "aside") and holds(column, kind)


def _heading_of(column: Column, on_right: Column | None, load_units: Collection[str]) -> Heading:
    """What the header says, unless the cells plainly say otherwise; else what its unit does."""
    heading = read_heading(column.header)
    has_degrees = column.mostly(_DEGREES.fullmatch) and not is_about(column.header, "aside")
    if heading.key in ("", "size") and has_degrees:
        return Heading("temperature", BY_UNIT)
    if not heading.key:
        units = {"duration": HOURS, "size": load_units, "temperature": SCALES}
        # Its own unit goes before that of a neighbour.
        keys = (
            k for beside in (None, on_right) for k in units if _is_in(column, k, units[k], beside)
        )
        return Heading(next(keys, ""), BY_UNIT)
    kind = KEYS[heading.key].kind
    if not column.sample or kind not in (kinds.SIZE, *kinds.FEES) or holds(column, kind):
        return heading
    if kind is kinds.SIZE:  # "Units" may hold kg and t.
        return Heading() if is_about(column.header, "unit") else heading
    return Heading("late_per_hour" * holds(column, kinds.HOURLY_FEE), heading.rank)
