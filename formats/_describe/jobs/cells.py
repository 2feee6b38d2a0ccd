"""What the cells of a column state: their kind, their units, and so the key that it may serve."""

import re
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from touaco._model.errors import InputError
from touaco.formats._describe.jobs.headers import Heading, is_about, read_heading
from touaco.formats._jobs import kinds
from touaco.formats._jobs.keys import KEYS
from touaco.formats._tables.column import Column
from touaco.formats._values.moments import split_date
from touaco.formats._values.temperatures import SCALES
from touaco.formats._values.units import HOURS

BY_UNIT = 4  # the rank of a column that only its unit gives to a key
_DEGREES = re.compile(r"[-+\d., ]+[°º˚] ?[CFcf]|(?:[4-9]\d|\d{3,4}) ?[CF]")  # A rack 12C is none.
# By itself, m is as often a metre, s a plural, and k a thousand.
_UNCLEAR = ("m", "s", "w", "j", "k", "c", "f")


def values_in(column: Column, kind: kinds.Kind, mark: str = ".") -> list[Any]:
    """Those cells of its sample that are of this kind."""
    values = []
    for cell in column.sample:
        with suppress(InputError):
            values.append(kind.parse(cell, kinds.Notation(mark=mark)))
    return values


def holds(column: Column, kind: kinds.Kind) -> bool:
    return 2 * len(values_in(column, kind)) >= len(column.sample) > 0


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


def is_in(column: Column, key: str, units: Collection[str], beside: Column | None) -> bool:
    """Whether its header, its cells or the column `beside` it state one of these units."""
    kind = KEYS[key].kind
    stated = units_in(column, kind)
    if beside and names_units(beside, kind):
        stated.update(map(kind.unit, beside.sample))
    stated.update(["kg"] * is_about(column.header, "weight"))
    is_stated = not stated.isdisjoint(units)
    return is_stated and not is_about(column.header, "limit", "aside") and holds(column, kind)


def heading_of(column: Column, on_right: Column | None, load_units: Collection[str]) -> Heading:
    """What the header says, unless the cells plainly say otherwise; else what its unit does."""
    heading = read_heading(column.header)
    has_degrees = column.mostly(_DEGREES.fullmatch) and not is_about(column.header, "aside")
    if heading.key in ("", "size") and has_degrees:
        return Heading("temperature", BY_UNIT)
    if not heading.key:
        units = {"duration": HOURS, "size": load_units, "temperature": SCALES}
        # Its own unit goes before that of a neighbour.
        keys = (
            k for beside in (None, on_right) for k in units if is_in(column, k, units[k], beside)
        )
        return Heading(next(keys, ""), BY_UNIT)
    kind = KEYS[heading.key].kind
    if not column.sample or kind not in (kinds.SIZE, *kinds.FEES) or holds(column, kind):
        return heading
    if kind is kinds.SIZE:  # "Units" may hold kg and t.
        return Heading() if is_about(column.header, "unit") else heading
    return Heading("late_per_hour" * holds(column, kinds.HOURLY_FEE), heading.rank)
