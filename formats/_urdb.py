"""A record of OpenEI's Utility Rate Database (URDB), as a calendar tariff.

`energyratestructure` lists the tiers of each period. Two schedules of 12 months by 24 hours, for
weekdays and weekends, hold the period's index from 0. Rates are per kWh.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from itertools import groupby
from typing import Any

from touaco._model.clock import Hours
from touaco._model.errors import InputError, notice
from touaco._model.tariff import Calendar
from touaco.formats._moments import parse_datetime
from touaco.formats._money import parse_price
from touaco.formats._node import Node
from touaco.formats._text import Source, located, quote_all
from touaco.formats._values import parse_number

_SCHEDULES = {"energyweekdayschedule": range(5), "energyweekendschedule": range(5, 7)}
_LEFT_OUT = {
    "demand charges": ("demandratestructure", "flatdemandstructure", "coincidentratestructure"),
    "monthly fuel adjustments": ("fueladjustmentsmonthly",),
}
_API_NAMES = {"effectivedate": "startdate", "ratename": "name"}
_OTHER_SERVICE = {"delivery": "the energy itself", "energy": "its delivery"}
Record = Mapping[str, Any]


def read_urdb(source: Source, settings: Mapping[str, Node], start: datetime | None) -> Calendar:
    """The first tier's `rate + adj`, on the plant's clock. Of the settings, only `add` applies."""
    for key in sorted(settings.keys() - {"add"}):
        notice(f"ignoring the setting {key!r}, because {source.name} is a URDB record")
    fee = settings["add"].read(parse_price) if "add" in settings else 0
    with located(source.name):
        record = _only_record(source)
        periods = _periods(record)
        rules = [
            (hours, _first_tier(periods, period) + fee)
            for key, days in _SCHEDULES.items()
            for hours, period in _stretches(record, key, frozenset(days), len(periods))
        ]
        base = rules[0][1]
        rules = [(hours, price) for hours, price in rules if price != base]
        calendar = Calendar(base, rules)._ending(_moment(record.get("enddate")))
    for warning in _warnings(record, periods, start):
        notice(f"{source.name}: {warning}")
    return calendar


def _only_record(source: Source) -> Record:
    try:
        content = json.loads(source.text)
        content = json.loads(content) if isinstance(content, str) else content
    except json.JSONDecodeError as error:
        cause = f"broken JSON: {error.msg}"
        raise InputError(cause, file=source.name, place=f"line {error.lineno}") from None
    except (RecursionError, ValueError):
        raise InputError("the JSON's nesting or a number in it is beyond the limit") from None
    records = content.get("items", [content]) if isinstance(content, dict) else content
    records = records if isinstance(records, list) else [records]
    if not records or not all(isinstance(record, dict) for record in records):
        raise InputError("there is no URDB record")
    records = [{_api_name(key): value for key, value in each.items()} for each in records]
    if len(records) > 1:
        names = quote_all(str(record.get("name", record.get("label"))) for record in records)
        raise InputError(f"there are {len(records)} URDB records, so keep one of them: {names}")
    record: Record = records[0]
    return record


def _api_name(key: str) -> str:
    """The bulk download has its own names, such as energyRateStrux and energyWeekdaySched."""
    name = re.sub("sched$", "schedule", key.lower().replace("strux", "structure"))
    return _API_NAMES.get(name, name)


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


def _periods(record: Record) -> list[Any]:
    periods = record.get("energyratestructure")
    if not isinstance(periods, list):
        raise InputError("this URDB record has no `energyratestructure`, so no price per kWh")
    return [each.get("energyRateTiers") if isinstance(each, dict) else each for each in periods]


def _first_tier(periods: list[Any], period: int) -> float:
    tiers = periods[period]
    tier = tiers[0] if isinstance(tiers, list) and tiers and isinstance(tiers[0], dict) else {}
    parts = [str(tier[key]) for key in ("rate", "adj") if tier.get(key) is not None]
    if not parts:
        raise InputError(f"period {period} of `energyratestructure` has no rate")
    try:
        return sum(map(parse_number, parts))
    except InputError as error:
        raise InputError(f"period {period} of `energyratestructure`: {error.cause}") from None


def _stretches(
    record: Record, key: str, days: frozenset[int], periods: int
) -> Iterator[tuple[Hours, int]]:
    """The hours that a schedule gives to each period. Months that are alike share them."""
    schedule = record.get(key, [[0] * 24] * 12 if periods == 1 else None)
    if not (isinstance(schedule, list) and len(schedule) == 12):
        raise InputError(f"`{key}` must have 12 months")
    months = defaultdict(set)
    known = {form.format(at): at for at in range(periods) for form in ("{}", "{}.0")}
    for month, day in enumerate(schedule, 1):
        indices = tuple(known.get(str(at), -1) for at in day) if isinstance(day, list) else ()
        if len(indices) != 24 or -1 in indices:
            raise InputError(f"month {month} of `{key}` must name 24 periods, 0 to {periods - 1}")
        months[indices].add(month)
    for day, alike in months.items():
        for period, group in groupby(range(24), day.__getitem__):
            hours = list(group)
            yield Hours(hours[0], hours[-1] + 1, days, frozenset(alike)), period


def _warnings(record: Record, periods: list[Any], start: datetime | None) -> Iterator[str]:
    has_tiers = any(isinstance(tiers, list) and len(tiers) > 1 for tiers in periods)
    left_out = ["the tiers after the first"] * has_tiers + [
        name for name, keys in _LEFT_OUT.items() if any(map(record.get, keys))
    ]
    if left_out:
        yield f"the prices leave out {' and '.join(left_out)}"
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
