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
from touaco.formats._tables.trees import json_tree
from touaco.formats._values.numbers import parse_number

_DAYS = {"weekday": frozenset(range(5)), "weekend": frozenset({5, 6})}
# The bulk download has its own names, such as energyRateStrux and energyWeekdaySched.
_API_NAMES = {"strux": "structure", "sched": "schedule", "units": "unit", "ratename": "name"}
_API_NAMES |= {"effectivedate": "startdate", "reactpwrcharge": "reactivepowercharge"}
Record = Mapping[str, Any]


def only_record(source: Source) -> Record:
    if isinstance(content := json_tree(source), str):  # A reply may be stored as one string.
        content = json_tree(Source(source.name, content.encode(errors="replace")))
    found = content.get("items", [content]) if isinstance(content, dict) else content
    records = [
        {_api_name(key): value for key, value in each.items() if value is not None}
        for each in (found if isinstance(found, list) else [found])
        if isinstance(each, dict)
    ]
    if len(records) != 1:
        names = quote_all(str(record.get("name", record.get("label"))) for record in records)
        several = f"there are {len(records)} URDB records, so keep one of them: {names}"
        raise InputError(several if records else "there is no URDB record")
    return records[0]


def _api_name(key: str) -> str:
    return re.sub(f"({'|'.join(_API_NAMES)})$", lambda found: _API_NAMES[found[0]], key.lower())


def periods_of(record: Record, structure: str) -> list[list[Record]]:
    """The tiers of each period. The bulk download wraps them, as in {"energyRateTiers": [...]}."""
    if not isinstance(periods := record.get(structure) or [], list):
        raise InputError(f"`{structure}` must be a list of periods")
    found: list[list[Record]] = []
    for tiers in periods:
        if isinstance(tiers, dict):
            tiers = next((tiers[key] for key in tiers if key.lower().endswith("tiers")), tiers)
        # What is no tier has no rate, which is an error only where a schedule names its period.
        tiers = (tiers if isinstance(tiers, list) else [None]) if tiers else [{}]
        found.append([tier if isinstance(tier, dict) else {"rate": None} for tier in tiers])
    return found


def rate_of(tier: Record, period: int, structure: str) -> float:
    if tier.get("rate") is None and tier.get("adj") is None:
        raise InputError(f"period {period} of `{structure}` has no rate")
    return sum(number_of(tier.get(key), structure) for key in ("rate", "adj"))


def tier_tops(tiers: Sequence[Record], structure: str) -> list[float]:
    """Each tier reaches up to its `max`, and the last has no end."""
    tops = (number_of(tier.get("max"), structure) or math.inf for tier in tiers[:-1])
    return [*accumulate(tops, max), math.inf]


def number_of(value: object, key: str) -> float:
    try:
        return parse_number(str(value or 0))
    except InputError as error:
        raise InputError(f"`{key}`: {error.cause}") from None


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
