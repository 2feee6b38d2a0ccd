"""A record's rates per kWh, as a calendar tariff."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

from touaco._model.errors import InputError, notice
from touaco._model.tariff import Calendar
from touaco.formats._standards.urdb.record import (
    Record,
    has,
    number_of,
    periods_of,
    rate_of,
    stretches,
    tier_tops,
)
from touaco.formats._standards.urdb.usage import MONTH_DAYS, Usage
from touaco.formats._values.moments import parse_datetime

_STRUCTURE, _FUEL = "energyratestructure", "fueladjustmentsmonthly"
_OTHER_SERVICE = {"delivery": "the energy itself", "energy": "its delivery"}


def read_energy(record: Record, file: str, fee: float, usage: Usage) -> Calendar:
    """`rate + adj` and the month's fuel adjustment, on the plant's clock, with a `fee` on top."""
    if not (periods := periods_of(record, _STRUCTURE)):
        raise InputError(f"this URDB record has no `{_STRUCTURE}`, so no price per kWh")
    adjustments = _fuel_adjustments(record)
    tiers, rules = {}, []
    for hours, period in stretches(record, "energy", len(periods)):
        tiers[period] = tier = _tier(periods[period], usage)
        price = rate_of(periods[period][tier], period, _STRUCTURE) + fee
        for adjustment, months in adjustments.items():
            if shared := hours.months & months:
                rules.append((replace(hours, months=shared), price + adjustment))
    if reached := sorted({tier + 1 for at, tier in tiers.items() if len(periods[at]) > 1}):
        notice(
            f"{file}: the prices are those of tier {' and '.join(map(str, reached))}, for the "
            f"{usage.monthly_energy:,.0f} kWh of this plan and a month of the site's `base_load`"
        )
    for warning in _doubts(record, usage.start):
        notice(f"{file}: {warning}")
    base = rules[0][1]
    rules = [(hours, price) for hours, price in rules if price != base]
    return Calendar(base, rules)._ending(_moment(record.get("enddate")))


def _tier(tiers: Sequence[Record], usage: Usage) -> int:
    """The one that prices the month's last kWh. Its `max` may count by the day, or by the kW."""
    if len(tiers) == 1:
        return 0
    unit = str(tiers[0].get("unit") or "").lower()
    energy = usage.monthly_energy / (MONTH_DAYS if "daily" in unit else 1)
    if "/" in unit:
        energy /= usage.base_peak() + usage.oven_power or 1
    return bisect_right(tier_tops(tiers, _STRUCTURE), energy)


def _fuel_adjustments(record: Record) -> dict[float, set[int]]:
    """The months that have each amount per kWh."""
    amounts = record[_FUEL] if has(record, _FUEL) else [0] * 12
    if not (isinstance(amounts, list) and len(amounts) == 12):
        raise InputError(f"`{_FUEL}` must have 12 months")
    months = defaultdict(set)
    for month, amount in enumerate(amounts, 1):
        months[number_of(amount, f"`{_FUEL}`")].add(month)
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


def _doubts(record: Record, start: datetime | None) -> Iterator[str]:
    service = str(record.get("servicetype"))
    if missing := _OTHER_SERVICE.get(service.lower()):
        yield (
            f"its service type is {service}, so the prices leave out {missing}; "
            "`add:` or `fees:` beside `file:` puts that on top"
        )
    for key, verb, sign in (("startdate", "begins", 1), ("enddate", "ended", -1)):
        limit = _moment(record.get(key))
        if start and limit and sign * (limit - start).total_seconds() > 0:
            cause = f"this rate {verb} on {limit.date()} (its {key})"
            yield f"{cause}, but the plan starts on {start.date()}"
