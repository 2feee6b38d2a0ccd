"""The description of a job table while it grows, with the questions that stay open."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum

from touaco.formats._describe.jobs.profile import Profile, unit_symbol
from touaco.formats._files.question import Choice, Question
from touaco.formats._files.quoting import spelled
from touaco.formats._jobs.column import Column, Use, find_column, list_columns, named
from touaco.formats._jobs.keys import KEYS
from touaco.formats._jobs.kinds import POINTED_MINUTES, TIME_OF_DAY, Notation
from touaco.formats._jobs.settings import Plant, TableSettings
from touaco.formats._tables.table import Table
from touaco.formats._values.numbers import fold

DATE_ORDERS = {"dmy": True, "mdy": False}
_MOST_CHOICES = 200
MARKS = {"decimal point": ".", "decimal comma": ","}


class Need(IntEnum):
    """How much a question needs its answer. Where reading goes on, the question is a notice."""

    ALWAYS = 0  # There is no reading without it.
    ONCE = 1  # The default is unsafe, but an instance file that lists its `columns` has chosen it.
    NEVER = 2  # The default is the documented meaning.


@dataclass
class Draft:
    """`uses` has the columns of each key so far. Nobody is asked about `ignored` ones."""

    table: Table
    told: TableSettings
    plant: Plant
    columns: Sequence[Profile]
    ignored: set[Column]
    uses: dict[str, list[Use]] = field(default_factory=dict)
    questions: list[tuple[Need, Question]] = field(default_factory=list)

    @property
    def free(self) -> list[Profile]:
        taken = {each for uses in self.uses.values() for use in uses for each in use.columns}
        return [each for each in self.columns if each not in taken and each not in self.ignored]

    def profile(self, use: Use) -> Profile:
        return self.columns[use.column.at]

    def first(self, key: str) -> Profile | None:
        """The key's first column, if it has any."""
        return next(map(self.profile, self.uses.get(key, ())), None)

    def use(self, column: Profile) -> Use:
        """A column in the unit that its header names."""
        unit = column.heading.unit
        return Use(column, Notation(self.plant.start, unit_symbol(unit) or unit))

    def told_use(self, name: str) -> Use:
        """From a name such as "Weight", "3", "Weight (kg)" or "Weight (UoM)"."""
        parts = None if named(self.columns, name) else re.fullmatch(r"(.+?) ?\(([^()]+)\)", name)
        if parts is None:
            return replace(self.use(find_column(self.columns, name, "--column")), is_told=True)
        return self.stating(self.told_use(parts[1]), parts[2])

    def stating(self, use: Use, bracket: str) -> Use:
        """The use as a bracket after its column's name changes it."""
        word, notation, units = fold(bracket), use.notation, use.units
        if word in MARKS:
            notation = notation._replace(mark=MARKS[word])
        elif word in DATE_ORDERS:
            notation = notation._replace(unit="", day_first=DATE_ORDERS[word], has_dates=True)
        elif unit_symbol(word) or word in (TIME_OF_DAY, *POINTED_MINUTES):
            notation = notation._replace(unit=unit_symbol(word) or word)
        else:
            units = find_column(self.columns, bracket, "--column, as a unit")
        return replace(use, notation=notation, units=units, brackets=(*use.brackets, bracket))

    def ask(
        self,
        need: Need,
        setting: str,
        text: str,
        choices: Iterable[Choice],
        row: int | None = None,
        several: bool = False,
        advice: str = "",
    ) -> None:
        place = "" if row is None else self.table.place(row)
        question = Question(
            setting, text, list(choices), self.table.file, place, several=several, advice=advice
        )
        self.questions.append((need, question))

    def ask_for_column(self, need: Need, key: str, text: str, row: int | None = None) -> None:
        """Any column may be the answer, so that a choice's number is that of its column."""
        choices = [
            Choice(f"{key}={each.name}", ", ".join(each.sample[:3]))
            for each in self.columns[:_MOST_CHOICES]
        ]
        several = KEYS[key].kind.combine is not None
        advice = spelled("--column", f"{key}=HEADER") + ", once or more" * several
        if key != "duration":
            choices.append(Choice(f"{key}=", "none"))
            advice += f", or --column {key}= for none"
        elif not self.told.duration_unit:
            advice += ", and --duration-unit unless bare numbers are hours"
        advice += f". The columns are {list_columns(self.columns)}"
        self.ask(need, "--column", text, choices, row, several, advice)

    def ask_for_bracket(
        self,
        need: Need,
        key: str,
        use: Use,
        text: str,
        labels: Mapping[str, str],
        row: int | None = None,
    ) -> None:
        """The answer is a bracket after the column's name. `labels` explains each."""
        choices = (Choice(f"{key}={use.setting(word)}", label) for word, label in labels.items())
        self.ask(need, "--column", text, choices, row)
