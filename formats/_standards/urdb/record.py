"""The parts that energy and demand rates share.

A structure lists the tiers of each period. Two schedules of 12 months by 24 hours, for weekdays
and weekends, hold the period's index from 0.
"""

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, groupby
from typing import Any

from touaco._model.clock import Hours
from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote_all
from touaco.formats._files.source import Source
from touaco.formats._values.numbers import parse_number

_DAYS = {"weekday": frozenset(range(5)), "weekend": frozenset({5, 6})}
_API_NAMES = {
    "effectivedate": "startdate",
    "ratename": "name",
    "demandrateunits": "demandrateunit",
    "demandreactpwrcharge": "demandreactivepowercharge",
    "flatdemandunits": "flatdemandunit",
}
Record = Mapping[str, Any]


def only_record(source: Source) -> Record:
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
    records = [
        {_api_name(key): value for key, value in each.items() if value is not None}
        for each in records
    ]
    if len(records) > 1:
        names = quote_all(str(record.get("name", record.get("label"))) for record in records)
        raise InputError(f"there are {len(records)} URDB records, so keep one of them: {names}")
    record: Record = records[0]
    return record


def _api_name(key: str) -> str:
    """The bulk download has its own names, such as energyRateStrux and energyWeekdaySched."""
    name = re.sub("sched$", "schedule", key.lower().replace("strux", "structure"))
    return _API_NAMES.get(name, name)


def periods_of(record: Record, structure: str) -> list[list[Record]]:
    """The tiers of each period. The bulk download wraps them, as in {"energyRateTiers": [...]}."""
    if not isinstance(periods := record.get(structure) or [], list):
        raise InputError(f"`{structure}` must be a list of periods")
    wrapper = structure.replace("structure", "tiers")
    found: list[list[Record]] = []
    for tiers in periods:
        if isinstance(tiers, dict):
            tiers = {key.lower(): value for key, value in tiers.items()}.get(wrapper, tiers)
        # What is no tier has no rate, which is an error only where a schedule names its period.
        tiers = (tiers if isinstance(tiers, list) else [None]) if tiers else [{}]
        found.append([tier if isinstance(tier, dict) else {"rate": None} for tier in tiers])
    return found


def rate_of(tier: Record, period: int, structure: str) -> float:
    """Its `rate + adj`."""
    parts = [str(tier[key]) for key in ("rate", "adj") if tier.get(key) is not None]
    if not parts:
        raise InputError(f"period {period} of `{structure}` has no rate")
    try:
        return sum(map(parse_number, parts))
    except InputError as error:
        raise InputError(f"period {period} of `{structure}`: {error.cause}") from None


def tier_tops(tiers: Sequence[Record], structure: str) -> list[float]:
    """Each tier reaches up to its `max`, and the last has no end."""
    tops = [number_of(tier.get("max"), f"a `max` of `{structure}`") for tier in tiers[:-1]]
    return [*accumulate((top or math.inf for top in tops), max), math.inf]


def number_of(value: object, what: str) -> float:
    try:
        return parse_number(str(value or 0))
    except InputError as error:
        raise InputError(f"{what}: {error.cause}") from None


def has(record: Record, key: str) -> bool:
    """Whether an entry holds a figure other than zero. Twelve zeros are no ratchet."""
    figures = re.sub(r'"(?:max|unit)": [^,}]*', "", json.dumps(record.get(key)))
    return bool(re.search(r"[1-9]", figures))


def period_indices(entries: object, count: int, periods: int, what: str) -> tuple[int, ...]:
    known = {form.format(at): at for at in range(periods) for form in ("{}", "{}.0")}
    indices = tuple(known.get(str(at), -1) for at in entries) if isinstance(entries, list) else ()
    if len(indices) != count or -1 in indices:
        raise InputError(f"{what} must name {count} periods, 0 to {periods - 1}")
    return indices


def stretches(record: Record, kind: str, periods: int) -> Iterator[tuple[Hours, int]]:
    """The hours that the schedules give to each period. Months that are alike share them."""
    for name, days in _DAYS.items():
        key = f"{kind}{name}schedule"
        schedule = record.get(key, [[0] * 24] * 12 if periods == 1 else None)
        if not (isinstance(schedule, list) and len(schedule) == 12):
            raise InputError(f"`{key}` must have 12 months")
        months = defaultdict(set)
        for month, entries in enumerate(schedule, 1):
            months[period_indices(entries, 24, periods, f"month {month} of `{key}`")].add(month)
        for day, alike in months.items():
            for period, group in groupby(range(24), day.__getitem__):
                hours = list(group)
                yield Hours(hours[0], hours[-1] + 1, days, frozenset(alike)), period
