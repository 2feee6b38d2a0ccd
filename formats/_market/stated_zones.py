"""The zone in which an export says that its stamps are: in a header, a column or the notes."""

import re
from collections.abc import Sequence
from datetime import UTC, tzinfo

import numpy as np

from touaco._model.arrays import Longs
from touaco.formats._market.export import Column, Export
from touaco.formats._market.times import UNKNOWN
from touaco.formats._values.zones import mentioned_zone, utc_offset

# Short words, such as the French "est", and the zone of the time at which the file was made.
_NO_ZONE = re.compile(
    r"\b(?!utc|cet)[A-Za-z][a-z]{2}\b|(?<![\d+-])\d\d?:[\d:]+( ?[AP]M)? ?\(?[A-Z]+"
)


def stated_zone(export: Export, shown: Sequence[Column]) -> tzinfo | None:
    texts = [column.title for column in shown]
    texts += [column.distinct[0] for column in _zone_columns(export)]
    return next(filter(None, map(mentioned_zone, texts)), None)


def noted_zone(export: Export) -> tzinfo | None:
    """The one zone that the notes name, or the sheet's name."""
    notes = (_NO_ZONE.sub("", note) for note in export.notes)
    named = re.findall(r"\b(?:UTC|CET)\S*", export.grid.sheet)
    zones = set(filter(None, map(mentioned_zone, (*notes, *named))))
    return zones.pop() if len(zones) == 1 else None


def with_zone_names(export: Export, shown: Column, clocks: list[str]) -> list[str]:
    """A column that changes between CET and CEST, say, gives each row its offset."""
    names = _changing_names(export, shown)
    return [f"{at or '0:00'} {name}" for at, name in zip(clocks, names, strict=False)] or clocks


def offsets_beside(export: Export, shown: Column) -> Longs | None:
    """By row, those that a column of offsets or of changing names gives to the times in `shown`."""
    cells = () if mentioned_zone(shown.title) else _offsets(export)
    if not (cells := cells or _changing_names(export, shown)):
        return None
    known = {cell: offset for cell in set(cells) if (offset := utc_offset(cell)) is not None}
    return np.array([known.get(cell, UNKNOWN) for cell in cells], dtype=np.int64)


def _changing_names(export: Export, shown: Column) -> Sequence[str]:
    columns = () if mentioned_zone(shown.title) is UTC else _zone_columns(export)
    return next((each.cells for each in columns if each.distinct[1:]), ())


def _offsets(export: Export) -> Sequence[str]:
    """A number without a sign may be a tariff's zone or a page's offset, unless it is from UTC."""
    for column in (each for each in export.columns if re.search(r"offset|zone|tz", each.words)):
        sign = "+" if re.search(r"utc|gmt", column.words) else ""
        cells = {cell: sign * cell[0].isdigit() + cell for cell in column.distinct[:9]}
        if cells and all(
            cell[0] in "+-" and utc_offset(cell) is not None for cell in cells.values()
        ):
            return [cells.get(cell, cell) for cell in column.cells]
    return ()


def _zone_columns(export: Export) -> list[Column]:
    def is_zone(cell: str) -> bool:
        return len(cell) > 2 and cell[0].isalpha() and utc_offset(cell) is not None

    titled = (each for each in export.columns if re.search(r"zone|\btz\b", each.words))
    return [column for column in titled if column.mostly(is_zone)][:1]
