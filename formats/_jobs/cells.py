"""Reads the cells of a column for a key. Times are in `durations` and `dates`."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, repeat
from typing import TypeVar

from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._jobs.column import NOTHING, Column, find_column, fold, named
from touaco.formats._jobs.headers import GUESSED, split_rate
from touaco.formats._jobs.settings import Plant, column_flags
from touaco.formats._values.moments import split_date
from touaco.formats._values.numbers import is_number, parse_size, parse_whole
from touaco.formats._values.sizes import SIZE_UNITS, Amount, split_unit
from touaco.formats._values.temperatures import parse_temperature, scale_named
from touaco.formats._values.units import HOURS, unit_named

Value = TypeVar("Value")
TIME_KEYS = ("duration", "max_duration", "release", "due")
DATE_ORDERS = {"dmy": True, "mdy": False}
TIME_OF_DAY = "time of day"
POINTED_MINUTES = ("h.mm", "hh.mm")  # 2.30 is two and a half hours
_MARKS = {"decimal point": ".", "decimal comma": ","}
# A spreadsheet's error values, in its languages: #N/A, #REF!, #WERT!, #¡VALOR! and the like.
_ERROR = re.compile(r"#(?:N/?[AVD]|Н/Д|YOK|[¡¿]?[^\W\d][\w/ .]{1,12}[!?])|Err:5\d\d")  # noqa: RUF001


@dataclass(frozen=True)
class Use:
    """`units` is a column that names each row's unit. Where that is blank, `unit` holds."""

    key: str
    column: Column
    unit: str = ""
    units: Column | None = None
    told_mark: str = ""
    partner: str = ""  # the column with the time of day, which a flag for the date must keep
    is_told: bool = False

    @classmethod
    def of(cls, key: str, column: Column) -> "Use":
        unit = column.heading.unit
        return cls(key, column, unit_named(unit) or unit)

    @classmethod
    def told(cls, key: str, name: str, columns: Sequence[Column]) -> "Use":
        """From a name such as "Weight", "3", "Weight (kg)" or "Weight (UoM)"."""
        parts = None if named(columns, name) else re.fullmatch(r"(.+?) ?\(([^()]+)\)", name)
        if parts is None:
            return replace(cls.of(key, find_column(columns, name, "--column")), is_told=True)
        use, word = cls.told(key, parts[1], columns), fold(parts[2])
        if word in _MARKS:
            return replace(use, told_mark=word)
        if (
            unit_named(word)
            or scale_named(word)
            or word in (*DATE_ORDERS, TIME_OF_DAY, *POINTED_MINUTES)
        ):
            return replace(use, unit=unit_named(word) or word)
        return replace(use, units=find_column(columns, parts[2], f"--column {key}, as a unit"))

    @property
    def is_guess(self) -> bool:
        heading = self.column.heading
        return not self.is_told and (heading.key != self.key or heading.rank >= GUESSED)

    @property
    def setting(self) -> str:
        """The name from which `told` makes this again."""
        is_own = self.unit == Use.of(self.key, self.column).unit
        units = self.units and (self.units.name, str(self.units.at + 1))
        # The number stands in for a header that would pass for a unit, or has brackets.
        other = units and units[bool(unit_named(units[0]) or re.search("[()]", units[0]))]
        words = ("" if is_own else self.unit, other, self.told_mark)
        return self.column.name + "".join(f" ({word})" for word in words if word)

    @property
    def rate(self) -> str:
        """The unit of time that a bare fee is paid for, if one is named."""
        return self.unit if self.unit in HOURS else split_rate(self.column.header)[1]

    @property
    def described_unit(self) -> str:
        """For people: the units of its cells, such as "kg and t"."""
        if self.units:
            return f"the units of {self.units.label}"
        if self.unit in (TIME_OF_DAY, *POINTED_MINUTES):
            return self.unit
        if self.key in ("late_fee", "late_per_hour"):
            return self._described_fee
        if self.key not in ("size", *TIME_KEYS):
            return ""
        bare = unit_named(self.unit) or ("" if self.key == "size" else "h")
        units = (
            "dates" if self.unit in DATE_ORDERS or split_date(cell)
            else bare if is_number(cell)
            else "h:mm" if ":" in cell
            else unit_named(split_unit(cell)[1])
            for cell in self.column.sample
        )  # fmt: skip
        known = SIZE_UNITS if self.key == "size" else (*HOURS, "dates", "h:mm")
        return " and ".join(unit for unit in dict.fromkeys(units) if unit in known)

    @property
    def _described_fee(self) -> str:
        fees = self.column.fees
        money = " and ".join(dict.fromkeys(fee.currency for fee in fees if fee.currency))
        if self.key == "late_fee":
            return money
        rates = dict.fromkeys(fee.rate or self.rate or "h" for fee in fees)
        return " and ".join(f"{money or 'money'} per {rate}" for rate in rates)

    def flag(self, bracket: str = "") -> str:
        """The flag that reads this column, perhaps with another unit."""
        setting = f"{self.setting} ({bracket})" if bracket else self.setting
        return column_flags(self.key, filter(None, (setting, self.partner)))

    @cached_property
    def mark(self) -> str | None:
        return _MARKS.get(self.told_mark) or self.column.table.decimal_mark(self.column.cells)

    def read(
        self, parse: Callable[[str, str], Value], cells: Sequence[str] | None = None
    ) -> list[Value | None]:
        """Parse each distinct cell once, with its unit. A blank cell reads as None."""
        units = self.units.cells if self.units else repeat("")
        pairs = list(zip(cells or self.column.cells, units, strict=False))
        blanks = ("",) if self.key in ("id", "size", "count") else NOTHING
        values: dict[tuple[str, str], Value | None] = dict.fromkeys(pairs)
        for cell, unit in values:
            try:
                if cell not in blanks:
                    values[cell, unit] = parse(cell, self.unit if unit in NOTHING else unit)
            except InputError as error:
                row = pairs.index((cell, unit))
                cause = f"{self.column.title}: {error.cause}{self._advice(error, row)}"
                raise self.column.table.error(row, cause) from None
        return [values[pair] for pair in pairs]

    def _advice(self, error: InputError, row: int) -> str:
        if error.field == ("dates",):
            return f", or give {self.flag('dmy')} or {self.flag('mdy')}"
        if error.cause.endswith("for the decimal"):
            flags = list(map(self.flag, _MARKS))
            whole, fraction = flags if "," in self.column.cells[row] else reversed(flags)
            return f"; or give {whole} for the first, {fraction} for the second"
        if error.field == ("unit",) and self.units:
            return f"; {self.units.dropping(row)}"
        if error.field:
            return ""
        return f"; {self.column.dropping(row) if self.key == 'duration' else self.omitting}"

    @property
    def omitting(self) -> str:
        """The advice to do without the column. Another one may then give the size."""
        flags = column_flags(self.key)
        if self.key == "size" and not self.is_told:
            flags = column_flags("ignore", [self.column.name])
        return f"{flags} plans without {self.column.title}"


def refuse_broken(column: Column, may_be_text: bool = False) -> None:
    """Refuse a cell in which a spreadsheet shows an error, or has not computed its formula."""
    table = column.table
    for cell in column.counts:
        if cell.startswith(("#", "Err")) and _ERROR.fullmatch(cell):
            cause = "is a spreadsheet's error, not a value; mend its formula"
        elif cell.startswith("=") and table.sheet and may_be_text:
            cause = f"{quote(cell)} is read as text, though it may be a formula without a result"
            table.warn(column.cells.index(cell), f"{column.title}: {cause}")
            return
        elif cell.startswith("=") and table.sheet:
            cause = "is a formula without a result; open the workbook in a spreadsheet and save it"
        else:
            continue
        raise table.error(column.cells.index(cell), f"{column.title}: {quote(cell)} {cause}")


def read_names(uses: Sequence[Use], plant: Plant) -> Sequence[str | None]:
    """Ids or families. Those of several columns combine."""
    parts = [use.read(lambda cell, _: str(cell)) for use in uses]
    if len(parts) == 1:
        return parts[0]
    rows = zip(*parts, strict=True)
    return ["/".join(name or "" for name in row) if any(row) else None for row in rows]


def read_families(uses: Sequence[Use], plant: Plant) -> Sequence[str | None]:
    """A merged cell of a workbook has its value in the first row only."""
    names, table = read_names(uses, plant), uses[0].column.table
    above_blanks = {name for name, below in pairwise(names) if name and not below}
    if table.sheet and names[0] and len(above_blanks) > 1:
        cause = f"all blanks under {uses[0].column.label} are one family, and may share a batch"
        table.warn(names.index(None), f"{cause}; if cells are merged, fill in each row")
    return names


def read_temperatures(uses: Sequence[Use], plant: Plant) -> Sequence[float | None]:
    (use,) = uses
    return use.read(lambda cell, unit: parse_temperature(cell, use.mark, scale_named(unit)))


def read_machines(uses: Sequence[Use], plant: Plant) -> Sequence[list[str] | None]:
    return uses[0].read(lambda cell, _: machine_names(cell))


def machine_names(cell: str) -> list[str]:
    names = [name.strip(" '\"") for name in re.split(r"[,;|\n\uff0c、]", cell.strip("[]"))]
    return [] if cell.lower() in ("any", "all", "alle", "*") else list(filter(None, names))


def read_counts(uses: Sequence[Use], plant: Plant) -> Sequence[int | None]:
    (use,) = uses
    counts = use.read(lambda cell, _: parse_whole(cell, use.mark))
    jobs = sum(1 if count is None else count for count in counts)
    if jobs > len(counts) and not use.is_told and fold(use.column.header) != "count":
        rows = f"{len(counts):,} row{'s' * (len(counts) > 1)}"
        use.column.warn(
            f"{use.column.label} turns {rows} into {jobs:,} jobs, each of its row's whole size; "
            f"if a row is one job, give {column_flags('count')}"
        )
    return counts


def read_amounts(use: Use) -> list[Amount | None]:
    """Sizes with the unit of their cell, row or column. Other words for a unit stay as they are."""

    def parse(cell: str, unit: str) -> Amount:
        number, word = split_unit(cell)
        if word and unit_named(word) not in SIZE_UNITS and re.search(r"[ /+-]", word):
            raise InputError(f"{quote(cell)} is not a number")
        unit = word or (unit if unit != use.unit or unit in SIZE_UNITS else "")
        return Amount(parse_size(number, use.mark), unit and (unit_named(unit) or fold(unit)))

    return use.read(parse)


def read_sizes(uses: Sequence[Use], plant: Plant) -> Sequence[Amount | None]:
    (use,) = uses
    amounts = read_amounts(use)
    if None in amounts:
        row = amounts.index(None)
        use.column.table.warn(row, f"a blank size counts as 1; {use.column.dropping(row)}")
    units = dict.fromkeys(amount.unit for amount in amounts if amount and amount.unit)
    unknown = [unit for unit in units if unit not in SIZE_UNITS]
    if not unknown:
        return amounts
    # "1 tray" and "2 trays" count the same thing.
    if len(unknown) < len(units) or len({unit[:4] for unit in unknown}) > 1:
        row = next(row for row, each in enumerate(amounts) if each and each.unit == unknown[-1])
        cause = f"the sizes are in {quote_all(units, 6)}, which do not convert"
        raise use.column.table.error(
            row, f"{cause}; choose another column with --column size=HEADER"
        )
    use.column.warn(
        f"{quote(unknown[0])} is no unit of mass, so sizes and capacity count as bare numbers"
    )
    return [amount and Amount(amount.number) for amount in amounts]
