"""A record's rates per kWh, as a calendar tariff."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import UTC, datetime

from touaco._model.errors import InputError, notice
from touaco._model.tariff import Calendar
from touaco.formats._money import parse_price
from touaco.formats._standards.urdb.record import Record, periods_of, rate_of, stretches
from touaco.formats._values.moments import parse_datetime
from touaco.formats._yaml.node import Node

_STRUCTURE = "energyratestructure"
_DEMAND = ("demandratestructure", "flatdemandstructure", "coincidentratestructure")
_OTHER_SERVICE = {"delivery": "the energy itself", "energy": "its delivery"}


def read_energy(
    record: Record, file: str, settings: Mapping[str, Node], start: datetime | None
) -> Calendar:
    """The first tier's `rate + adj`, on the plant's clock, with `add` on top."""
    for key in sorted(settings.keys() - {"add", "demand", "peak_so_far"}):
        notice(f"ignoring the setting {key!r}, because {file} is a URDB record")
    fee = settings["add"].read(parse_price) if "add" in settings else 0
    if not (periods := periods_of(record, _STRUCTURE)):
        raise InputError(f"this URDB record has no `{_STRUCTURE}`, so no price per kWh")
    rules = [
        (hours, rate_of(periods[period][0], period, _STRUCTURE) + fee)
        for hours, period in stretches(record, "energy", len(periods))
    ]
    base = rules[0][1]
    rules = [(hours, price) for hours, price in rules if price != base]
    calendar = Calendar(base, rules)._ending(_moment(record.get("enddate")))
    for warning in (*_left_out(record, periods, "demand" in settings), *_doubts(record, start)):
        notice(f"{file}: {warning}")
    return calendar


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


def _left_out(record: Record, periods: list[list[Record]], is_demand_set: bool) -> Iterator[str]:
    has_demand = not is_demand_set and any(map(record.get, _DEMAND))
    parts = {
        "the tiers after the first": any(len(tiers) > 1 for tiers in periods),
        "demand charges": has_demand,
        "monthly fuel adjustments": record.get("fueladjustmentsmonthly"),
    }
    if names := [name for name, is_there in parts.items() if is_there]:
        hint = "; `demand: true` beside `file:` counts the demand charges" * has_demand
        yield f"the prices leave out {' and '.join(names)}{hint}"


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
