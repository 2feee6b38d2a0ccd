"""The settings of a job table as they grow, with the questions that stay open."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import zip_longest

from touaco._model.errors import InputError
from touaco.formats._describe.jobs.cells import heading_of, is_in
from touaco.formats._files.question import Choice, Question
from touaco.formats._files.quoting import quote
from touaco.formats._jobs.keys import KEYS, field_of
from touaco.formats._jobs.settings import Plant, TableSettings
from touaco.formats._jobs.table import read_values
from touaco.formats._jobs.use import Use
from touaco.formats._tables.column import Column, list_columns
from touaco.formats._tables.table import Table
from touaco.formats._values.units import KILOGRAMS

_MOST_CHOICES = 200
_FIRST_ROWS = 3


@dataclass
class Description:
    """Nobody is asked about `ignored` columns. `assumptions` are questions with a default."""

    table: Table
    told: TableSettings
    plant: Plant
    left_lines: Sequence[int]
    ignored: set[Column]
    uses: dict[str, list[Use]] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)
    assumptions: list[Question] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.columns = self.table.columns
        on_right = dict(zip_longest(self.columns, self.columns[1:]))
        # A capacity in % is filled by shares, and any other by weights.
        units = ("%",) if any(each.unit == "%" for each in self.plant.capacities) else KILOGRAMS
        self.headings = {each: heading_of(each, on_right[each], units) for each in self.columns}
        self.weights = {c for c in self.headed("size") if is_in(c, "size", units, on_right[c])}

    @property
    def left_columns(self) -> list[Column]:
        taken = {each for uses in self.uses.values() for use in uses for each in use.columns}
        return [each for each in self.columns if each not in taken]

    @property
    def unread(self) -> list[Column]:
        return [each for each in self.left_columns if each.sample and each not in self.ignored]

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
        """The columns that are still free for one of these keys."""
        free = (each for each in self.left_columns if each not in self.ignored)
        return [each for each in free if self.headings[each].key in keys]

    def first(self, key: str) -> Column | None:
        return next((use.column for use in self.uses.get(key, ())), None)

    def ask(self, question: Question, stops: bool = True) -> None:
        (self.questions if stops else self.assumptions).append(question)

    def ask_for_column(self, key: str, text: str, stops: bool = True) -> None:
        """Any column may be the answer, so that a choice's number is that of its column."""
        offered = ((self.table.name_of(at), at.sample[:3]) for at in self.columns[:_MOST_CHOICES])
        choices = [Choice(f"{key}={name}", ", ".join(cells)) for name, cells in offered]
        several = KEYS[field_of(key)].kind.combine is not None
        advice = f"--column {key}=HEADER" + ", once or more" * several
        if key != "duration" and not (key == "id" and self.has_steps):
            choices.append(Choice(f"{key}=", "none"))
            advice += f", or --column {key}= for none"
        elif key == "duration" and not self.told.duration_unit:
            advice += ", and --duration-unit unless bare numbers are hours"
        advice += f". The columns are {list_columns(self.columns)}"
        file = self.table.file
        self.ask(Question("--column", text, choices, file, several=several, advice=advice), stops)

    def first_rows(self) -> Iterator[list[str]]:
        """A row for each key: its name, its columns, and its values in the table's first rows."""
        for key, uses in self.uses.items():
            show, values = KEYS[field_of(key)].kind.show, ["?"]
            with suppress(InputError):
                first = read_values(uses, _FIRST_ROWS)
                values = ["-" if each is None else show(each, self.plant.start) for each in first]
            yield [key, " + ".join(use.described for use in uses), *values]
