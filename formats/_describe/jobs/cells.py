"""What the cells of a column state: their kind, their units, or the units of a neighbour."""

import re
from contextlib import suppress
from typing import Any

from touaco._model.errors import InputError
from touaco.formats._describe.jobs.headers import is_about, read_heading
from touaco.formats._jobs import kinds
from touaco.formats._jobs.column import Column
from touaco.formats._values.moments import split_date


def values_in(column: Column, kind: kinds.Kind, mark: str = ".") -> list[Any]:
    """Those cells of its sample that are of this kind."""
    values = []
    for cell in column.sample:
        with suppress(InputError):
            values.append(kind.parse(cell, kinds.Notation(mark=mark)))
    return values


def mark_of(column: Column) -> str:
    """Its likely decimal mark, which will do for a first look at its numbers."""
    return "," if column.table.decimal_mark(column.sample) == "," else "."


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
    # By itself, m is as often a metre, s a plural, and k a thousand.
    return {kind.unit(w) for w in words if w.lower() not in ("m", "s", "w", "j", "k", "c", "f")} - {
        ""
    }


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
