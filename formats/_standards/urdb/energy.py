"""A record's rates per kWh, as a calendar tariff."""

import re
from contextlib import suppress
from datetime import UTC, datetime

from touaco._model.errors import InputError, notice
from touaco._model.tariff import Calendar
from touaco.formats._standards.urdb import record as urdb
from touaco.formats._standards.urdb.record import Record
from touaco.formats._values.moments import parse_datetime

_STRUCTURE = "energyratestructure"


def read_energy(record: Record, file: str, fee: float, start: datetime | None) -> Calendar:
    """`rate + adj` of each period's first tier, on the plant's clock, with a `fee` on top."""
    if not (periods := urdb.periods_of(record, _STRUCTURE)):
        raise InputError(f"this URDB record has no `{_STRUCTURE}`, so no price per kWh")
    rules = [
        (hours, urdb.rate_of(periods[period][0], period, _STRUCTURE) + fee)
        for hours, period in urdb.stretches(record, "energy", len(periods))
    ]
    left_out = {
        "all tiers but the first": any(tiers[1:] for tiers in periods),
        "the monthly fuel adjustments": urdb.has(record, "fueladjustmentsmonthly"),
        "the energy itself": (service := str(record.get("servicetype")).lower()) == "delivery",
        "its delivery": service == "energy",
    }
    if missing := " and ".join(filter(left_out.get, left_out)):
        notice(f"{file}: the prices leave out {missing}; `add:` adds a price per kWh")
    begin, end = (_moment(record.get(key)) for key in ("startdate", "enddate"))
    if start and begin and start < begin:
        notice(f"{file}: this rate begins on {begin.date()}, after the plan's start")
    if start and end and end < start:
        notice(f"{file}: this rate ended on {end.date()}, before the plan's start")
    base = rules[0][1]
    return Calendar(base, [rule for rule in rules if rule[1] != base])._ending(end)


def _moment(value: object) -> datetime | None:
    """The API gives seconds; the bulk download wraps milliseconds or ISO 8601 in {"$date": ...}."""
    while isinstance(value, dict) and value:
        value = next(iter(value.values()))
    with suppress(InputError, ValueError, OverflowError, OSError):
        if not re.fullmatch(r"\d{9,13}(\.0)?", str(value)):
            moment = parse_datetime(str(value))
            return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
        number = float(str(value))
        return datetime.fromtimestamp(number / 1000 if number > 2**35 else number, UTC)
    return None
