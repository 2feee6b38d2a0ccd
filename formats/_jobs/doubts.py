"""Warnings of columns that are left out, and that could change the plan."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from touaco._model.limits import MAX_JOBS
from touaco.formats._jobs.cells import machine_names
from touaco.formats._jobs.choice import Choice
from touaco.formats._jobs.columns import Column, fold
from touaco.formats._jobs.entries import JOB_KEYS
from touaco.formats._jobs.moments import near_dates
from touaco.formats._jobs.settings import Plant, TableSettings, column_flags, flag
from touaco.formats._jobs.topics import is_about
from touaco.formats._moments import parse_moment
from touaco.formats._sizes import SIZE_UNITS, Amount, fits
from touaco.formats._text import quote
from touaco.formats._units import HOURS

_MOST_LABELS = 12


@dataclass(frozen=True)
class Doubts:
    """Each rule gives the consequence and the flag; "" if it has no doubt; None to pass."""

    choice: Choice
    settings: TableSettings
    plant: Plant

    def about(self, column: Column) -> str:
        rules: Sequence[Callable[[Column], str | None]] = (
            self._unit, self._oven, self._status, self._aside, self._dates, self._temperature,
            self._misspelt, self._duration, self._weight, self._quantity, self._unknown,
        )  # fmt: skip
        return next((doubt for rule in rules if (doubt := rule(column)) is not None), "")

    def is_open(self, key: str) -> bool:
        return key not in self.choice and key not in self.settings.columns

    def _flags(self, key: str, column: Column) -> str:
        """The flags that add a column to those of a key."""
        return column_flags(key, [*(use.setting for use in self.choice.get(key, ())), column.name])

    def _unit(self, column: Column) -> str | None:
        """Units that serve no column, or unknown words where the unit of time would stand."""
        for key, units in (("duration", HOURS), ("size", SIZE_UNITS)):
            bare = [use for use in self.choice.get(key, ()) if not use.unit and not use.units]
            known = column.units.intersection(units)
            if not bare or not all(len(cell) < 12 for cell in column.sample):
                continue
            use, first = bare[0], quote(column.sample[0])
            so = f"so {use.column.label} counts {'hours' if key == 'duration' else 'as it stands'}"
            if known and known == column.units:
                return f"{so}; if {first} is its unit, give {use.flag(column.name)}"
            is_next = column.at == use.column.at + 1 and not column.heading.key
            is_word = len(column.counts) == 1 and column.sample[0].rstrip(".").islower()
            if is_next and (known or (key == "duration" and (is_word or column.is_about("unit")))):
                unit = "min" if key == "duration" else "kg"
                return f"{so}; if it names another unit, give that as in {use.flag(unit)}"
        return "" if column.units and "" not in column.units and column.is_about("unit") else None

    def _oven(self, column: Column) -> str | None:
        names = {name for cell in column.sample for name in machine_names(cell)}
        if len(self.plant.ovens) < 2 or not names or not names <= set(self.plant.ovens):
            return None
        hint = f"so any oven takes any job; {column_flags('machines', [column.name])} binds them"
        return hint if self.is_open("machines") else ""

    def _status(self, column: Column) -> str | None:
        """A status by its header, or by a word such as "done" in it or in its cells."""
        if len(column.counts) > _MOST_LABELS and not column.is_about("done"):
            return None
        done = [cell for cell in column.sample if len(cell) < 25 and is_about("done", cell)]
        if column.is_about("done") and "" in column.counts and not column.heading.key:
            done = column.sample
        rest = [cell for cell in column.counts if cell not in set(done)]
        if done and rest:
            tests = [f"={rest[0]}"] if len(rest) == 1 else [f"!={cell}" for cell in done]
            hint = " ".join(flag("where", column.name + test) for test in tests)
            rows = sum(column.counts[cell] for cell in rest)
            return (
                f"so rows with {quote(done[0])} are planned too; {hint} keeps {_of(rows, column)}"
            )
        if column.is_about("status") and len(column.counts) > 1:
            return f"so every row is planned; {_keeps(column)}"
        return None

    def _aside(self, column: Column) -> str | None:
        return "" if column.is_about("aside") else None

    def _dates(self, column: Column) -> str | None:
        start = self.plant.start
        is_short = not any(re.fullmatch(r"\d+(\.\d)?", cell) for cell in column.sample)
        if not column.is_dates and not (is_short and near_dates(column, start)):
            return None
        hours = column.parsed(lambda cell: parse_moment(cell, start, None, True))
        if column.is_dates and hours and max(hours) <= 0 and "/" not in column.sample[0]:
            return ""  # such as the day of the order
        keys = [key for key in ("due", "release") if self.is_open(key)]
        hints = " or ".join(column_flags(key, [column.name]) for key in keys)
        hints += "" if start else ", with --start"
        first = quote(column.sample[0])
        return f"so dates such as {first} bind no job; give {hints}" if keys else ""

    def _temperature(self, column: Column) -> str | None:
        if not column.is_temperature and column.heading.key != "family":
            return None
        return self._families(column) and f"so {_pair(column)} may share a batch; " + (
            self._families(column)
        )

    def _families(self, column: Column) -> str:
        """The flags that part a column's values, unless they are apart already."""
        families = zip(*(use.column.cells for use in self.choice.get("family", ())), strict=True)
        rows = list(families) or [()] * len(column.cells)
        is_apart = len(set(zip(rows, column.cells, strict=True))) == len(set(rows))
        if is_apart or self.settings.columns.get("family") == []:
            return ""
        return f"{self._flags('family', column)} keeps them apart"

    def _duration(self, column: Column) -> str | None:
        main = self.choice["duration"][0].column
        is_time = column.is_about("time") or column.is_about("phase") or _alike(column, main)
        is_clock = all(":" in cell for cell in column.sample)
        if column.is_weight or not (
            column.is_timed or ((is_time or is_clock) and column.durations)
        ):
            return None
        first = quote(column.sample[0])
        if column.is_about("limit"):
            hint = column_flags("max_duration", [column.name])
            doubt = f"so a batch may last longer than {first}; {hint} limits it"
            return doubt if self.is_open("max_duration") else ""
        hint = self._flags("duration", column)
        doubt = f"so times such as {first} take no oven time; {hint} adds them"
        return doubt if max(column.durations) > 0 and min(column.durations) >= 0 else ""

    def _weight(self, column: Column) -> str | None:
        is_share = any(amount.unit == "%" for amount in column.amounts)
        is_named = column.heading.key == "size" and column.amounts
        if not (column.is_weight or is_named or (is_share and self.is_open("size"))):
            return None
        if "size" in self.settings.columns or column.is_about("limit"):
            return ""
        hint = f"{column_flags('size', [column.name])} reads {_span(column)}"
        needs = "" if self._fits(column) else ", and needs a --capacity in that unit"
        return f"so {self._sizes} and a batch may be overloaded; {hint}{needs}"

    @property
    def _sizes(self) -> str:
        uses = self.choice.get("size")
        return f"only {uses[0].column.label} fills the oven" if uses else "every job has size 1"

    def _fits(self, column: Column) -> bool:
        sizes = [Amount(n, unit if unit in SIZE_UNITS else "") for n, unit in column.amounts]
        return fits([size for size in sizes if size.number], self.plant.capacities)

    def _quantity(self, column: Column) -> str | None:
        numbers = [amount.number for amount in column.amounts]
        if not column.is_about("quantity") or not numbers or self.is_open("size"):
            return None
        are_counts = all(n == int(n) and 1 <= n <= MAX_JOBS / len(column.cells) for n in numbers)
        if not are_counts or max(numbers) == 1 or not self.is_open("count"):
            return ""
        hint = column_flags("count", [column.name])
        return f"so a row is one job; {hint} makes it {_span(column)} jobs of the row's size"

    def _misspelt(self, column: Column) -> str | None:
        keys = get_close_matches(fold(column.header), filter(self.is_open, JOB_KEYS), 1, 0.75)
        hints = (f"but did you mean {key!r}? Give {self._flags(key, column)}" for key in keys)
        return next(hints, None)

    def _unknown(self, column: Column) -> str | None:
        """Numbers that could be sizes or temperatures, and labels that repeat."""
        rows, kinds = len(column.cells), len(column.counts)
        numbers = [amount.number for amount in column.amounts]
        is_serial = rows > 2 and numbers == list(range(1, len(numbers) + 1)) and kinds == rows
        if is_serial or column.heading.key == "id":
            return ""
        is_few = kinds <= _MOST_LABELS and (kinds < rows or (rows <= 3 and column.at > 0))
        is_few = is_few and kinds > 1 and max(map(len, column.sample)) <= 30
        families = self._families(column) if kinds <= 50 else ""
        is_unsure = all(use.is_guess for use in self.choice.get("size", ()))
        is_heat = numbers and all(40 <= n <= 2000 and n % 5 == 0 for n in numbers)
        if is_unsure and "size" not in self.settings.columns and self._fits(column):
            hint = column_flags("size", [column.name])
            other = f"; if it is a temperature, {families}" if is_heat and families else ""
            return f"so {self._sizes}; {hint} reads {_span(column)} as sizes{other}"
        if is_heat and families:
            return f"so {_pair(column)} may share a batch; if it is a temperature, {families}"
        if not is_few or (numbers and 2 * kinds > rows and set(numbers) != {0, 1}):
            return ""
        if families:
            so = f"so {_pair(column)} are both planned, and may share a batch"
            return f"{so}; {families}, and {_keeps(column)}"
        return "" if self.settings.where else f"so every row is planned; {_keeps(column)}"


def _alike(column: Column, other: Column) -> bool:
    """Whether two headers begin or end with the same word, as those of phases do."""
    one, two = (re.sub(r"\W*[(\[].*", "", fold(each.header)) for each in (column, other))
    length = 2 if max(one, default="") > "\u2e80" else 4  # a Chinese word has two characters
    return len(one) > length and (one[:length] == two[:length] or one[-length:] == two[-length:])


def _pair(column: Column) -> str:
    first, second, *_ = column.counts
    return f"{quote(first)} and {quote(second)}"


def _span(column: Column) -> str:
    if len({amount.unit for amount in column.amounts}) > 1:
        return f"{column.amounts[0]} and the like"
    least, most = min(column.amounts), max(column.amounts)
    return f"{most}" if least == most else f"{least.number} to {most}"


def _keeps(column: Column) -> str:
    ((cell, rows),) = column.counts.most_common(1)
    return f"{flag('where', f'{column.name}={cell}')} keeps {_of(rows, column)}"


def _of(rows: int, column: Column) -> str:
    return f"{rows:,} of {len(column.cells):,} rows"
