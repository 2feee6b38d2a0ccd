"""The zone in which an export says that its stamps are: in a header, a column or the notes."""

import re
from collections.abc import Sequence
from datetime import UTC, tzinfo

from touaco.formats._market.export import Column, Export
from touaco.formats._zones import mentioned_zone, utc_offset

# Short words, such as the French "est", and the zone of the time at which the file was made.
_NO_ZONE = re.compile(
    r"\b(?!utc|cet)[A-Za-z][a-z]{2}\b|(?<![\d+-])\d\d?:[\d:]+( ?[AP]M)? ?\(?[A-Z]+"
)
_BARE_CLOCK = re.compile(r"\d\d?:[\d:.]+( ?[AP]M)?")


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
    """A column of offsets, or one that changes between CET and CEST, gives each row its offset."""
    header = mentioned_zone(shown.title)
    is_bare = header is None and all(map(_BARE_CLOCK.fullmatch, clocks[:2]))
    names = (
        each.cells for each in _zone_columns(export) if each.distinct[1:] and header is not UTC
    )
    zones = (_offsets(export) if is_bare else ()) or next(names, ())
    return [f"{at or '0:00'} {zone}" for at, zone in zip(clocks, zones, strict=False)] or clocks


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
