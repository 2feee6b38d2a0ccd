"""Gives each key its columns: as told, else by headers, else by cells. A tie is asked about."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile

from touaco._model.clock import describe_hours
from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote
from touaco.formats._jobs.cells import TIME_KEYS, Use, read_amounts
from touaco.formats._jobs.column import Column, fold, list_columns, without_unit
from touaco.formats._jobs.durations import adds_up, read_hours
from touaco.formats._jobs.entries import JOB_KEYS
from touaco.formats._jobs.fees import FEE_PARSERS
from touaco.formats._jobs.headers import is_about
from touaco.formats._jobs.settings import RANGE_KEYS, Plant, TableSettings, column_flags
from touaco.formats._values.numbers import is_number
from touaco.formats._values.sizes import SIZE_UNITS, fits
from touaco.formats._values.units import HOURS, KILOGRAMS, hours_in, unit_named

Choice = dict[str, list[Use]]
# Several durations add up, several names combine, and a date may stand beside its time of day.
_MOST_COLUMNS = {"duration": 99, "id": 99, "family": 99, "release": 2, "due": 2}
_MOST_HINTS = 4


def choose(columns: Sequence[Column], settings: TableSettings, plant: Plant) -> Choice:
    """The uses of each key that has any; "ignore" is among the keys."""
    choice = {key: _told(key, names, columns) for key, names in settings.columns.items()}

    def free() -> list[Column]:
        taken = columns_in(choice)
        return [column for column in columns if column not in taken]

    if "duration" not in choice:
        choice["duration"] = _durations(free(), columns, settings)
    if "size" not in choice:
        choice["size"] = _sizes(free(), columns, plant)
    if "count" not in choice and choice["size"]:
        choice["count"] = _counts(free(), choice["size"][0].column)
    for key in (*JOB_KEYS, *RANGE_KEYS):
        if key not in choice and (key not in FEE_PARSERS or choice["due"]):
            choice[key] = _by_header(key, free())
    _attach_units(choice, columns)
    return {key: choice[key] for key in (*JOB_KEYS, *RANGE_KEYS, "ignore") if choice.get(key)}


def uses_in(choice: Choice) -> list[Use]:
    return [use for uses in choice.values() for use in uses]


def columns_in(choice: Choice) -> set[Column]:
    return {each for use in uses_in(choice) for each in (use.column, use.units) if each}


def _told(key: str, names: Sequence[str], columns: Sequence[Column]) -> list[Use]:
    uses = {(use := Use.told(key, name, columns)).column: use for name in names}
    if len(uses) > _MOST_COLUMNS.get(key, 1) and key != "ignore":
        cause = f"--column: {len(uses)} columns are too many for {key!r}"
        raise InputError(cause, file=columns[0].table.file)
    return list(uses.values())


def _surest(columns: Sequence[Column]) -> list[Column]:
    rank = min((each.heading.rank for each in columns), default=0)
    return [each for each in columns if each.heading.rank == rank]


def _by_header(key: str, columns: Sequence[Column], heading: str = "") -> list[Use]:
    found = [each for each in columns if each.heading.key == (heading or key)]
    best = _surest(found)
    if key in ("release", "due") and len(found) == 2 and found[0].is_dates != found[1].is_dates:
        best = found
    elif key == "id" and len({fold(each.header) for each in best}) == len(best) > 1:
        best = [max(best, key=lambda each: len(each.counts))]
    elif len(best) > 1:
        raise _which_column(key, best)
    return [Use.of(key, each) for each in best]


def _durations(
    free: Sequence[Column], columns: Sequence[Column], settings: TableSettings
) -> list[Use]:
    best = _surest([each for each in free if each.heading.key == "duration"])
    unknown = [each for each in free if each.heading.key in ("", "duration")]
    if len(best) == 1:
        # Heating and another phase both take oven time. For holding and cooling, a warning does.
        phases = [each for each in unknown if each.is_about("phase") and _may_be_time(each)]
        if best[0] in phases and phases[1:] and any(each.is_about("heating") for each in phases):
            best = [each for each in unknown if each in phases or each.is_timed]
    elif not best:
        best = [each for each in unknown if _is_duration(each, columns)]
    if len(best) != 1:
        times = [each for each in unknown if _may_be_time(each) and not each.is_about("edge")]
        raise _which_duration(best or times, free or columns, settings)
    return [Use.of("duration", best[0])]


def _may_be_time(column: Column) -> bool:
    return column.is_timed or (column.is_about("time") and bool(column.durations))


def _is_duration(column: Column, columns: Sequence[Column]) -> bool:
    """Whether a unit of time marks the column, and nothing speaks against it."""
    if column.is_about("limit") or column.is_about("aside") or not column.durations:
        return False
    return column.is_timed or bool(_units_beside(column, columns, HOURS))


def _sizes(free: Sequence[Column], columns: Sequence[Column], plant: Plant) -> list[Use]:
    """A capacity with a unit asks for a column in such a unit. Else a weight is the last resort."""
    unit = plant.capacities[0].unit if plant.capacities else ""
    if not unit and (uses := _by_header("size", free) or _by_header("size", free, "quantity")):
        return uses
    weights = []
    for column in free:
        if column.heading.key in ("", "size", "quantity") and not column.is_about("limit"):
            units = _units_beside(column, columns, KILOGRAMS) if column.amounts else None
            if column.is_share if unit == "%" else column.is_weight or units:
                weights.append(replace(Use.of("size", column), units=units))
    if not unit:
        return weights if len(weights) == 1 and _all_fit(weights[0], plant) else []
    weights = [use for use in weights if use.column.heading.key == "size"] or weights
    if len(weights) > 1:
        raise _which_column("size", [use.column for use in weights])
    return weights or _by_header("size", free) or _by_header("size", free, "quantity")


def _counts(free: Sequence[Column], size: Column) -> list[Use]:
    """A quantity counts jobs if the size is surely that of one: by its name, or "per piece"."""
    uses = _by_header("count", free)
    if size.heading.key == "size":
        return uses or _by_header("count", free, "quantity")
    counts = [each for each in free if each.is_about("quantity") and each.numbers]
    # "Unit weight" is per piece, but "Weight (unit: kg)" is not.
    is_each = size.is_about("each") or size.is_about("quantity")
    is_each = size.is_weight and (is_each or is_about("unit", without_unit(size.header)))
    return uses or [Use.of("count", each) for each in counts if is_each and not counts[1:]]


def _all_fit(use: Use, plant: Plant) -> bool:
    with suppress(InputError):
        return fits(list(filter(None, dict.fromkeys(read_amounts(use)))), plant.capacities)
    return False


def _names_units(column: Column, units: Collection[str]) -> bool:
    """Whether its cells are such units. H and M, or "Day", may be other labels."""
    known = [cell for cell in column.sample if unit_named(cell) in units]
    # Among units of time, a word that is not known must be refused rather than pass for hours.
    share = 0.5 if units is HOURS else 1
    if column.heading.key or not known or len(known) < share * len(column.sample):
        return False
    is_telling = any(len(cell.encode()) > 1 or cell in "ht%" for cell in known)
    return column.is_about("unit") or (is_telling and not column.units <= {"d", "w", ""})


def _units_beside(
    column: Column, columns: Sequence[Column], units: Collection[str]
) -> Column | None:
    return next((c for c in columns[column.at + 1 : column.at + 2] if _names_units(c, units)), None)


def _attach_units(choice: Choice, columns: Sequence[Column]) -> None:
    """A column of units serves the numbers on its left, or else the durations or the sizes."""
    for column in columns:
        uses = uses_in(choice)
        is_time = _names_units(column, HOURS)
        if not (is_time or _names_units(column, SIZE_UNITS)) or column in columns_in(choice):
            continue
        keys = TIME_KEYS if is_time else ("size",)
        owners = {use.column: use for use in uses if use.key in keys and use.units is None}
        left = columns[: column.at][::-1]
        served = [owners[each] for each in takewhile(owners.__contains__, left)]
        settled = [use.column for use in uses if use.key not in FEE_PARSERS]
        if not served and left and left[0].amounts and left[0] not in settled:
            continue  # The units may be those of a fee, or of a column that is left out.
        main = [use for use in owners.values() if use.key == keys[0]]
        for use in served or main:
            is_next = use.column.at == column.at - 1 and not use.is_told
            if is_next or use.unit not in (*HOURS, *SIZE_UNITS):
                choice[use.key][choice[use.key].index(use)] = replace(use, units=column)


def _which_column(key: str, columns: Sequence[Column]) -> InputError:
    choices = " or ".join(_reads(key, each) for each in columns[:_MOST_HINTS])
    cause = f"several columns could be {key!r}; give {choices}, or {column_flags(key)} for none"
    return InputError(cause, file=columns[0].table.file, place="header")


def _which_duration(
    likely: Sequence[Column], columns: Sequence[Column], settings: TableSettings
) -> InputError:
    """`likely` are the columns that seem to hold times; without any, all numbers may."""
    table = columns[0].table
    numbers = [each for each in columns if each.durations and min(each.durations) >= 0]
    numbers = [each for each in numbers if not each.is_about("edge")]
    plain = [each for each in numbers if not (each.is_weight or each.is_temperature)]
    offered = likely or [each for each in plain if not each.heading.key] or numbers
    # A column of zeros is no answer, though it may be one term of a sum.
    alone = [each for each in offered if min(each.durations, default=0) > 0] or offered
    hints = [_reads("duration", each) for each in alone[:_MOST_HINTS]]
    advice = " or ".join(hints) or "--column duration=HEADER"
    if len(likely) > 1:
        cause = f"several columns could be 'duration': {', '.join(each.label for each in likely)}"
        if not any(each.is_about("aside") or each.is_about("limit") for each in likely):
            advice = _adding_up(likely[:8], settings.duration_unit)
    elif any(table.header):
        cause = f"no header names the column 'duration'; found {list_columns(columns)}"
    else:
        cause = f"the table has no header, and begins with {list_columns(columns)}"
    is_bare = any(not hours_in(c.heading.unit) and any(map(is_number, c.sample)) for c in offered)
    if is_bare and not settings.duration_unit:
        advice += "; bare numbers are hours, unless you add --duration-unit min"
    return InputError(f"{cause}; give {advice}", file=table.file, place=table.header_place)


def _reads(key: str, column: Column) -> str:
    first = quote(column.sample[0]) if column.sample else "nothing"
    return f"{column_flags(key, [column.name])} (reads {first})"


def _adding_up(columns: Sequence[Column], unit: str) -> str:
    """The flags for the sum of the phases, among which a column of totals is none."""
    uses = [Use.of("duration", column) for column in columns]
    uses = [use if use.unit else replace(use, unit=unit) for use in uses]
    totals = [use for use in uses if adds_up([each for each in uses if each is not use], use)][:1]
    parts, first = [use for use in uses if use not in totals], ""
    with suppress(InputError):
        hours = sum(read_hours(use)[0] or 0 for use in parts)
        first = f" ({describe_hours(round(hours, 2))} for the first job)"
    flags = column_flags("duration", (use.column.name for use in parts))
    one = f"{_reads('duration', totals[0].column)} for their sum, or " if totals else ""
    return f"{flags} to add them up{first}, or {one}only one"
