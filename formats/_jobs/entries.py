"""From the entries of a YAML list or the rows of a table to jobs: routes, fees and counts."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from touaco._model.errors import FieldPath, InputError
from touaco._model.job import Job
from touaco._model.job_ids import ids_of_a_row
from touaco._model.limits import MAX_FILE_BYTES, MAX_JOBS, Named, Size
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._files.source import SIZE_LIMIT
from touaco.formats._jobs.keys import FEE_KEYS
from touaco.formats._values.money import read_fee
from touaco.formats._values.numbers import speller
from touaco.formats._values.sizes import ONE, Amounts
from touaco.formats._yaml.keys import Fields

TOO_MANY_JOBS = f"more jobs than the limit of {MAX_JOBS:,}"
_SIGNS = {"$": r"..D|MXN|\w+\$", "kr": "DKK|NOK|SEK", "¥": "CNY|JPY", "￥": "CNY|JPY|¥"}


class Entries(NamedTuple):
    """Jobs as they are stated: the fields of a `Job` and a `count`, with their units.

    `blame` makes the error for an entry, from its index, the path to its key, and the cause.
    """

    fields: Sequence[dict[str, Any]]
    blame: Callable[[int, FieldPath, str], InputError]
    is_filtered: bool = False  # by `where`


def with_routes(entries: Entries, routes: Entries) -> Entries:
    """Each entry with a `route` gets its `steps`, whose faults then lie with the route."""
    if routes.fields and "id" not in routes.fields[0]:
        raise routes.blame(0, (), "this step belongs to no route")
    places = {route["id"]: place for place, route in enumerate(routes.fields)}
    spell, taken = speller(places), {}
    for index, entry in enumerate(entries.fields):
        if (name := entry.pop("route", None)) is None:
            continue
        if "steps" in entry:
            raise entries.blame(index, ("route",), "a job has a route or its own steps, not both")
        if (place := places.get(spell(name))) is None:
            known = f"the routes are {quote_all(places)}" if places else "give `routes:`"
            raise entries.blame(index, ("route",), f"unknown route {quote(name)}; {known}")
        taken[index], entry["steps"] = place, routes.fields[place]["steps"]
        if entry["steps"][0].waits:
            cause = f"the first step of the route {quote(name)} has a wait, but nothing before it"
            raise routes.blame(place, ("steps", 0), cause)

    def blame(index: int, field: FieldPath, cause: str) -> InputError:
        if index in taken and field[:1] == ("steps",):
            return routes.blame(taken[index], field, cause)
        return entries.blame(index, field, cause)

    return entries._replace(blame=blame)


def settle_fees(entries: Entries, top: Fields) -> None:
    """Each job with a due date takes the fees that it lacks from the `top` of the instance.

    All fees become plain numbers, so they must be in one currency.
    """
    readers = {key: partial(read_fee, is_rate=key == "late_per_hour") for key in FEE_KEYS}
    defaults = {key: top[key].read(readers[key]) for key in FEE_KEYS if key in top}
    if defaults and not any("due" in entry for entry in entries.fields):
        top[min(defaults)].warn("no job has a due date, so this fee is never paid")
    first_with: dict[str, int] = {}
    for key in FEE_KEYS:
        for index, entry in enumerate(entries.fields):
            if fee := entry.get(key, defaults.get(key) if "due" in entry else None):
                entry[key], currency = fee
                first_with.setdefault(currency, index)
    # A sign such as $ is no currency of its own beside one for which it may stand.
    signs = [s for s, codes in _SIGNS.items() if any(re.fullmatch(codes, c) for c in first_with)]
    if len(currencies := [each for each in first_with if each and each not in signs]) > 1:
        cause = f"the late fees are in {quote_all(currencies, 4)}, which do not convert"
        raise entries.blame(first_with[currencies[1]], (), f"{cause}; write all in the tariff's")


def expand_jobs(
    entries: Entries, sizes: Mapping[Amounts, Size | Named[Size]]
) -> tuple[list[Job], list[int]]:
    """`count` jobs for each entry, and each job's entry. It uses the entries up.

    `sizes` has each amount in the common unit.
    """
    jobs: list[Job] = []
    origins: list[int] = []
    letters, steps, blame = 0, 0, entries.blame
    for index, entry in enumerate(entries.fields):
        entry["size"] = sizes[entry.get("size", ONE)]
        name, count = entry.pop("id", None), entry.pop("count", 1)
        if count < 1:
            raise blame(index, ("count",), f"count must be at least 1, not {count}")
        if len(jobs) + count > MAX_JOBS:
            raise blame(index, (), TOO_MANY_JOBS)
        if (steps := steps + count * len(entry.get("steps", ()))) > MAX_JOBS:
            raise blame(index, (), f"more steps than the limit of {MAX_JOBS:,}")
        if (letters := letters + count * len(name or "")) > MAX_FILE_BYTES:
            raise blame(index, (), f"with each count expanded, the ids pass {SIZE_LIMIT}")
        try:
            for each in ids_of_a_row(name, index + 1, count, entries.is_filtered):
                jobs.append(Job(each, **entry))
        except InputError as error:
            raise blame(index, error.field, error.cause) from None
        origins += [index] * count
    return jobs, origins
