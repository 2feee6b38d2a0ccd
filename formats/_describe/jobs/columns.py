"""Gives each key its columns: as told, or else the one whose heading fits best. A tie is asked."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import chain, zip_longest

from touaco._model.errors import InputError
from touaco.formats._describe.jobs.cells import (
    holds,
    holds_times,
    mark_of,
    names_units,
    units_in,
    values_in,
)
from touaco.formats._describe.jobs.description import Description
from touaco.formats._describe.jobs.headers import Heading, is_about, read_heading
from touaco.formats._files.question import Choice, Question
from touaco.formats._files.quoting import quote
from touaco.formats._jobs import kinds
from touaco.formats._jobs.column import Column, find_column, without_unit
from touaco.formats._jobs.keys import KEYS, RANGE_KEYS
from touaco.formats._jobs.use import Use, use_named, use_of
from touaco.formats._values.numbers import fold, is_number
from touaco.formats._values.temperatures import SCALES
from touaco.formats._values.units import HOURS, KILOGRAMS

_QUANTITY = 3  # the rank of "Quantity" among the names of the size
_BY_UNIT = 4  # the rank of a column that only its unit gives to a key


def choose_columns(draft: Description) -> None:
    for key, names in draft.told.columns.items():
        if key == "ignore":
            draft.ignored.update(find_column(draft.columns, name, "--column") for name in names)
        else:
            draft.uses[key] = _told(draft, key, names)
    if "temperature" in draft.uses:
        draft.uses = {key: [] for key in RANGE_KEYS} | draft.uses
    chooser = _Chooser(draft)
    for key, declared in KEYS.items():
        if key not in draft.uses and (declared.kind not in kinds.FEES or draft.uses["due"]):
            draft.uses[key] = [use_of(key, each, draft.columns) for each in chooser.choose(key)]
    draft.uses = {key: draft.uses[key] for key in KEYS if draft.uses.get(key)}
    for key, (use, *_) in draft.uses.items():
        has_days = use.notation.unit == kinds.DATES or _holds_days(use.column)
        if use.kind in kinds.MOMENTS and has_days and not use.times:
            times = next(filter(holds_times, chooser.headed(key)), None)
            draft.uses[key] = [use._replace(times=times)]
    chooser.doubt_ids()
    chooser.doubt_sizes()


def _told(draft: Description, key: str, names: Sequence[str]) -> list[Use]:
    """Several durations add up, several names combine, and a date may have its time beside it."""
    each_once = {(use := use_named(key, name, draft.columns)).column: use for name in names}
    uses, kind = list(each_once.values()), KEYS[key].kind
    if kind in kinds.MOMENTS and len(uses) == 2:
        days, times = sorted(uses, key=lambda use: holds_times(use.column))
        return [days._replace(times=times.column)]
    if len(uses) > 1 and not kind.combine:
        cause = f"--column: {len(uses)} columns are too many for {key!r}"
        raise InputError(cause, file=draft.table.file)
    return uses


def _holds_days(column: Column) -> bool:
    return not holds_times(column) and any(len(c) > 7 or not is_number(c) for c in column.sample)


class _Chooser:
    def __init__(self, draft: Description) -> None:
        self.draft = draft
        self.on_right = dict(zip_longest(draft.columns, draft.columns[1:]))
        self.headings = {each: self._heading(each) for each in draft.columns}

    def _heading(self, column: Column) -> Heading:
        """What the header says, unless the cells plainly say otherwise; else what its unit does."""
        heading = read_heading(column.header)
        if not heading.key:
            keys = ("duration", "size", "temperature")
            own = (key for key in keys if self._states(column, key))
            told_beside = (key for key in keys if self._measures(column, key))
            return Heading(next(chain(own, told_beside), ""), _BY_UNIT)
        kind = KEYS[heading.key].kind
        if kind in kinds.FEES and column.sample and not holds(column, kind):
            return Heading("late_per_hour" * holds(column, kinds.HOURLY_FEE), heading.rank)
        is_units = kind is kinds.SIZE and column.sample and is_about(column.header, "unit")
        return Heading() if is_units and not holds(column, kind) else heading  # "Units"

    def _measures(self, column: Column, key: str) -> bool:
        """Like `_states`, but a column of units on its right counts too."""
        kind, beside = KEYS[key].kind, self.on_right[column]
        words = beside.sample if beside and names_units(beside, kind) else ()
        return self._states(column, key, words)

    def _states(self, column: Column, key: str, words: Sequence[str] = ()) -> bool:
        """Whether its header, its cells or these words state a unit that belongs to the key."""
        kind = KEYS[key].kind
        units = units_in(column, kind).union(map(kind.unit, words))
        if key == "size" and any(each.unit == "%" for each in self.draft.plant.capacities):
            is_stated = "%" in units
        else:
            is_weight = key == "size" and is_about(column.header, "weight")
            is_stated = is_weight or not units.isdisjoint((*HOURS, *KILOGRAMS, *SCALES))
        return is_stated and not is_about(column.header, "limit", "aside") and holds(column, kind)

    def headed(self, key: str) -> list[Column]:
        """The columns that are still free for a key."""
        taken = {c for uses in self.draft.uses.values() for use in uses for c in use.columns}
        free = (each for each, heading in self.headings.items() if heading.key == key)
        return [each for each in free if each not in taken and each not in self.draft.ignored]

    def choose(self, key: str) -> list[Column]:
        kind, columns = KEYS[key].kind, self.headed(key)
        if key == "size":
            columns = self._sizes(columns)
        elif key == "count":
            columns = columns or self._quantities()
        elif kind in kinds.MOMENTS and any(map(_holds_days, columns)):
            columns = [each for each in columns if not holds_times(each)]
        rank = min((self.headings[each].rank for each in columns), default=0)
        best = [each for each in columns if self.headings[each].rank == rank]
        if key == "id" and len({fold(each.header) for each in best}) == len(best) > 1:
            return [max(best, key=lambda each: len(each.distinct))]
        if kind is kinds.TEMPERATURE:
            return self._temperatures(key, [each for each in columns if each.sample])
        if key == "duration" and len(best) == 1:
            best += self._other_durations(best[0])
        if len(best) > 1 or (not best and key == "duration"):
            adding = " Several add up." * (key == "duration")
            self.draft.ask_for_column(key, f"Which column holds the {key}?{adding}")
        elif best and key == "count" and self.headings[best[0]][:2] != ("count", 0):
            self._doubt_count(best[0])
        return best if len(best) == 1 else []

    def _other_durations(self, column: Column) -> list[Column]:
        """The other phases of a cycle, or the numbers that a column of units may serve too."""
        others = self.headed("duration") + self.headed("")
        if self.headings[column].rank == _BY_UNIT and not units_in(column, kinds.DURATION):
            others = [each for each in others if self.on_right[each] is column]
        else:
            timed = (c for c in others if self.headings[c].key or is_about(c.header, "time"))
            others = [c for c in timed if all(is_about(e.header, "phase") for e in (c, column))]
        others = [each for each in others if not is_about(each.header, "limit", "aside")]
        return [each for each in others if each is not column and holds(each, kinds.DURATION)]

    def _sizes(self, columns: list[Column]) -> list[Column]:
        """A capacity with a unit asks for a weight. A bare one may count jobs, if few would fit."""
        if self.draft.plant.has_unit:
            return [each for each in columns if self._measures(each, "size")] or columns
        return [c for c in columns if self.headings[c].rank < _BY_UNIT or self._mostly_fits(c)]

    def _mostly_fits(self, column: Column) -> bool:
        room = max((each.number for each in self.draft.plant.capacities), default=0)
        sizes = values_in(column, kinds.SIZE, mark_of(column))
        return 2 * sum(0 < each.number <= room for each in sizes) > len(sizes)

    def _quantities(self) -> list[Column]:
        """A quantity counts jobs if the size is surely that of one: by its name, or "per piece"."""
        if not self.draft.uses["size"]:
            return []
        size, others = self.draft.uses["size"][0].column, self.headed("size")
        if self.headings[size].key == "size" and self.headings[size].rank < _QUANTITY:
            return [each for each in others if self.headings[each].rank == _QUANTITY]
        # "Unit weight" is per piece, but "Weight (unit: kg)" is not.
        is_each = is_about(size.header, "each", "quantity")
        is_each = is_each or is_about(without_unit(size.header), "unit")
        counts = [c for c in others + self.headed("") if is_about(c.header, "quantity")]
        is_weight = is_about(size.header, "weight") or units_in(size, kinds.SIZE)
        return [each for each in counts if is_weight and is_each and holds(each, kinds.SIZE)]

    def _doubt_count(self, column: Column) -> None:
        counts: list[int | None] = []
        with suppress(InputError):  # Reading names the cell at fault.
            counts = use_of("count", column, ()).noting(mark=mark_of(column)).read()
        if (jobs := sum(each or 1 for each in counts)) > len(counts):
            rows = f"{len(counts):,} row{'s' * (len(counts) > 1)}"
            text = f"{column.label} turns {rows} into {jobs:,} jobs, each of its row's whole size."
            choices = [Choice(f"count={column.name}", "yes"), Choice("count=", "a row is one job")]
            question = Question("--column", f"{text} Is that right?", choices, column.table.file)
            self.draft.ask(question, stops=False)

    def _temperatures(self, key: str, columns: list[Column]) -> list[Column]:
        """Several columns, or words, need no answer where the families keep them apart anyway."""
        if len(columns) == 1 and holds(columns[0], kinds.TEMPERATURE):
            return columns
        families = [use.column.cells for use in self.draft.uses["family"]]
        rows = zip(*families, *(each.cells for each in columns), strict=True) if columns else ()
        if len(recipes := set(rows)) > len({each[: len(families)] for each in recipes}):
            labels = ", ".join(each.label for each in columns[:8])
            text = f"Jobs that may share a batch differ in {labels}. Which column is the {key}?"
            self.draft.ask_for_column(key, f"{text} Words, or several, can be read as `family`.")
        return []

    def doubt_ids(self) -> None:
        draft = self.draft
        for use in draft.uses.get("id", ()) if "id" not in draft.told.columns else ():
            twice = [cell for cell, rows in Counter(use.column.cells).items() if cell and rows > 1]
            if twice and "count" not in draft.uses:
                text = (
                    f"{use.column.label} has the duplicate id {quote(twice[0])}, but each row is "
                    "planned as a job of its own, in any order. Which columns together name a job?"
                )
                draft.ask_for_column("id", text)

    def doubt_sizes(self) -> None:
        """An oven is overloaded if the column that fills it is left out."""
        draft, has_unit = self.draft, self.draft.plant.has_unit
        if "size" in draft.told.columns:
            return
        weights = [each for each in self.headed("size") if self._measures(each, "size")]
        others = self.headed("size") + self.headed("id") + self.headed("")
        others = [each for each in others if not is_about(each.header, "limit", "aside")]
        has_numbers = any(holds(each, kinds.SIZE) for each in others)
        size = next((use.column for use in draft.uses.get("size", ())), None)
        if size is None and has_numbers:
            text = "No column is read as the size, so every job has size 1. Which one is it?"
            draft.ask_for_column("size", text, has_unit or (bool(weights) and draft.told.is_new))
        elif size and weights:
            text = f"Only {size.label} fills the oven, not {weights[0].label}. Which is the size?"
            draft.ask_for_column("size", text, stops=False)
        elif (
            size
            and has_unit
            and is_about(size.header, "quantity")
            and not self._measures(size, "size")
        ):
            text = f"{size.label} is a count, but the capacity has a unit. Which is the size?"
            draft.ask_for_column("size", text, has_numbers or draft.told.is_new)
