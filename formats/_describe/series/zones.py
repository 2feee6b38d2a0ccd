"""The zone in which an export says that its stamps are: in a header, a column or the notes."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, tzinfo

import numpy as np

from touaco._model.arrays import Longs
from touaco._model.errors import notice
from touaco.formats._describe.series.words import says
from touaco.formats._series.export import Column, Export
from touaco.formats._series.instants import zone_offsets
from touaco.formats._series.times import UNKNOWN, Times
from touaco.formats._values.zones import mentioned_zone, utc_offset

# Short words, such as the French "est", and the zone of the time at which the file was made.
_NO_ZONE = re.compile(
    r"\b(?!utc|cet)[A-Za-z][a-z]{2}\b|(?<![\d+-])\d\d?:[\d:]+( ?[AP]M)? ?\(?[A-Z]+"
)


def stated_zone(export: Export, shown: Sequence[Column], times: Times) -> tzinfo | None:
    titled = (each for each in export.columns if says(r"zone|\btz\b", each.title))
    named = [each.distinct[0] for each in titled if each.mostly(_is_zone_name)]
    texts = [*(column.title for column in shown), *named[:1]]
    zone = next(filter(None, map(mentioned_zone, texts)), None)
    if zone or times.has_offsets or says("local", shown[0].title):
        return zone
    if zone := noted_zone(export):
        notice(f"{export.file}: its notes put the stamps in {zone}")
    return zone


def noted_zone(export: Export) -> tzinfo | None:
    """The one zone that the notes name, or the sheet's name."""
    notes = (_NO_ZONE.sub("", note) for note in export.notes)
    named = re.findall(r"\b(?:UTC|CET)\S*", export.grids[0].sheet)
    zones = set(filter(None, map(mentioned_zone, (*notes, *named))))
    return zones.pop() if len(zones) == 1 else None


def offsets_beside(export: Export, shown: Column, times: Times) -> Longs | None:
    """By row, from a column of offsets, or of names that change, such as CET and CEST.

    A number without a sign may be a tariff's zone or a page's offset, unless it is from UTC.
    """
    stated = mentioned_zone(shown.title)
    if times.has_offsets or times.are_periods or stated is UTC or not (times.clock > 0).any():
        return None
    for column in (each for each in export.columns if says("offset|zone|tz", each.title)):
        sign = "+" if says("utc|gmt", column.title) else ""
        known = {at: utc_offset(sign * at[0].isdigit() + at) for at in column.distinct[:9]}
        is_usable = len(known) > 1 if column.mostly(_is_zone_name) else not stated
        if known and is_usable and None not in known.values():
            return np.array([known.get(cell, UNKNOWN) for cell in column.cells], dtype=np.int64)
    return None


def in_chosen_zone(export: Export, times: Times, zone: tzinfo) -> Times:
    """The setting wins over offsets that contradict it."""
    own = times.only(np.flatnonzero(times.known & (times.offset != UNKNOWN)))
    before, after = zone_offsets(own.day + own.clock, zone)
    if ((own.offset == before) | (own.offset == after)).all():
        return times
    notice(f"{export.file}: `timezone: {zone}` overrides the offsets of the stamps")
    return replace(times, offset=np.full_like(times.offset, UNKNOWN))


def _is_zone_name(cell: str) -> bool:
    return len(cell) > 2 and cell[0].isalpha() and utc_offset(cell) is not None
