"""A record's rates per kWh, as a calendar tariff."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

from touaco._model.errors import InputError, notice
from touaco._model.tariff import Calendar
from touaco.formats._standards.urdb import record as urdb
from touaco.formats._standards.urdb.record import Record
from touaco.formats._standards.urdb.usage import MONTH_DAYS, Usage
from touaco.formats._values.moments import parse_datetime

_STRUCTURE, _FUEL = "energyratestructure", "fueladjustmentsmonthly"
_OTHER_SERVICE = {"delivery": "the energy itself", "energy": "its delivery"}


def read_energy(record: Record, file: str, fee: float, usage: Usage) -> Calendar:
    """`rate + adj` and the month's fuel adjustment, on the plant's clock, with a `fee` on top."""
    if not (periods := urdb.periods_of(record, _STRUCTURE)):
        raise InputError(f"this URDB record has no `{_STRUCTURE}`, so no price per kWh")
    adjustments = _fuel_adjustments(record)
    tiers, rules = {}, []
    for hours, period in urdb.stretches(record, "energy", len(periods)):
        tiers[period] = tier = _tier(periods[period], usage) if periods[period][1:] else 0
        price = urdb.rate_of(periods[period][tier], period, _STRUCTURE) + fee
        for adjustment, months in adjustments.items():
            if shared := hours.months & months:
                rules.append((replace(hours, months=shared), price + adjustment))
    if reached := sorted({tier + 1 for at, tier in tiers.items() if len(periods[at]) > 1}):
        notice(
            f"{file}: the prices are those of tier {' and '.join(map(str, reached))}, for the "
            f"{usage.monthly_energy:,.0f} kWh of this plan and a month of the site's `base_load`"
        )
    if missing := _OTHER_SERVICE.get(str(record.get("servicetype")).lower()):
        notice(f"{file}: by its service type, the prices leave out {missing}; `add:` adds that")
    begin, end = (_moment(record.get(key)) for key in ("startdate", "enddate"))
    if usage.start and begin and usage.start < begin:
        notice(f"{file}: this rate begins on {begin.date()}, after the plan's start")
    if usage.start and end and end < usage.start:
        notice(f"{file}: this rate ended on {end.date()}, before the plan's start")
    base = rules[0][1]
    return Calendar(base, [rule for rule in rules if rule[1] != base])._ending(end)


def _tier(tiers: Sequence[Record], usage: Usage) -> int:
    """The one that prices the month's last kWh. Its `max` may count by the day, or by the kW."""
    unit = str(tiers[0].get("unit") or "").lower()
    energy = usage.monthly_energy / (MONTH_DAYS if "daily" in unit else 1)
    if "/" in unit:
        energy /= usage.base_peak() + usage.oven_power or 1
    return bisect_right(urdb.tier_tops(tiers, _STRUCTURE), energy)


def _fuel_adjustments(record: Record) -> dict[float, set[int]]:
    """The months that have each amount per kWh."""
    amounts = record[_FUEL] if urdb.has(record, _FUEL) else [0] * 12
    if not (isinstance(amounts, list) and len(amounts) == 12):
        raise InputError(f"`{_FUEL}` must have 12 months")
    months = defaultdict(set)
    for month, amount in enumerate(amounts, 1):
        months[urdb.number_of(amount, _FUEL)].add(month)
    return months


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
