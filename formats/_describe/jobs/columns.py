"""Gives each key its columns: as told, or else the one whose heading fits best. A tie is asked."""

import re
from collections import Counter
from collections.abc import Sequence

from touaco._model.errors import InputError
from touaco.formats._describe.jobs.cells import (
    BY_UNIT,
    holds,
    holds_times,
    units_in,
)
from touaco.formats._describe.jobs.description import Description
from touaco.formats._describe.jobs.headers import is_about, read_heading
from touaco.formats._describe.jobs.sizes import possible_counts, possible_sizes
from touaco.formats._files.quoting import quote
from touaco.formats._jobs import kinds
from touaco.formats._jobs.keys import KEYS, RANGE_KEYS
from touaco.formats._jobs.use import Use, use_named, use_of
from touaco.formats._tables.column import Column
from touaco.formats._values.numbers import fold, is_number
from touaco.formats._values.units import time_unit

_DAY = re.compile(r"\d\d?\.\d\d|\d{8}")


def choose_columns(draft: Description) -> None:
    for key, names in draft.told.columns.items():
        if key == "ignore":
            draft.ignored.update(draft.table.column(name, "--column") for name in names)
        else:
            draft.uses[key] = _told(draft, key, names)
    if "temperature" in draft.uses:
        draft.uses = {key: [] for key in RANGE_KEYS} | draft.uses
    for key, declared in KEYS.items():
        if key not in draft.uses and (declared.kind not in kinds.FEES or draft.uses["due"]):
            draft.uses[key] = [use_of(key, draft.table, each) for each in _choose(draft, key)]
    draft.uses = {key: draft.uses[key] for key in KEYS if draft.uses.get(key)}
    for key, (use, *_) in draft.uses.items():
        has_days = use.notation.unit == kinds.DATES or _holds_days(use.column)
        if use.kind in kinds.MOMENTS and has_days and not use.times:
            times = next(filter(holds_times, draft.headed(key)), None)
            draft.uses[key] = [use._replace(times=times)]
    _ask_about_ids(draft)


def _told(draft: Description, key: str, names: Sequence[str]) -> list[Use]:
    """Several durations add up, several names combine, and a date may have its time beside it."""
    each_once = {(use := use_named(key, draft.table, name)).column: use for name in names}
    uses, kind = list(each_once.values()), KEYS[key].kind
    if kind in kinds.MOMENTS and len(uses) == 2:
        days, times = sorted(uses, key=lambda use: holds_times(use.column))
        return [days._replace(times=times.column)]
    if len(uses) > 1 and not kind.combine:
        cause = f"--column: {len(uses)} columns are too many for {key!r}"
        raise InputError(cause, file=draft.table.file)
    return uses


def _holds_days(column: Column) -> bool:
    """Whether it has dates, be they 27.03 or 20250327, rather than hours or times of day."""
    is_hours = time_unit(read_heading(column.header).unit) or holds_times(column)
    return not is_hours and any(not is_number(c) or _DAY.fullmatch(c) for c in column.sample)


def _choose(draft: Description, key: str) -> list[Column]:
    finders = {"size": possible_sizes, "count": possible_counts}
    kind, columns = KEYS[key].kind, finders[key](draft) if key in finders else draft.headed(key)
    if kind is kinds.TEMPERATURE:
        return _temperatures(draft, key, [each for each in columns if each.sample])
    if kind in kinds.MOMENTS and any(map(_holds_days, columns)):
        columns = [each for each in columns if not holds_times(each)]
    rank = min((draft.headings[each].rank for each in columns), default=0)
    best = [each for each in columns if draft.headings[each].rank == rank]
    if key == "id" and len({fold(each.header) for each in best}) == len(best) > 1:
        return [max(best, key=lambda each: len(each.distinct))]
    if len(best) > 1 or (key == "duration" and (not best or _has_rival(draft, best[0]))):
        adding = " Several add up." * (key == "duration")
        draft.ask_for_column(key, f"Which column holds the {key}?{adding}")
        return []
    return best


def _has_rival(draft: Description, duration: Column) -> bool:
    """Whether its cycle has other phases, or its column of units may serve other numbers too."""
    others = [each for each in draft.headed("duration", "") if each is not duration]
    if draft.headings[duration].rank == BY_UNIT and not units_in(duration, kinds.DURATION):
        others = [each for each in others if each.at + 1 == duration.at]
    else:
        timed = (c for c in others if draft.headings[c].key or is_about(c.header, "time"))
        others = [c for c in timed if all(is_about(e.header, "phase") for e in (c, duration))]
    return any(
        holds(c, kinds.DURATION) and not is_about(c.header, "limit", "aside") for c in others
    )


def _temperatures(draft: Description, key: str, columns: list[Column]) -> list[Column]:
    """Several columns, or words, need no answer where the families keep them apart anyway."""
    if not columns or (len(columns) == 1 and holds(columns[0], kinds.TEMPERATURE)):
        return columns
    families = [use.column.cells for use in draft.uses["family"]]
    recipes = set(zip(*families, *(each.cells for each in columns), strict=True))
    if len(recipes) > len({each[: len(families)] for each in recipes}):
        labels = ", ".join(each.label for each in columns[:8])
        text = f"Jobs that may share a batch differ in {labels}. Which column is the {key}?"
        draft.ask_for_column(key, f"{text} Words, or several, can be read as `family`.")
    return []


def _ask_about_ids(draft: Description) -> None:
    column = draft.first("id")
    if not column or "id" in draft.told.columns or "count" in draft.uses:
        return
    if twice := [cell for cell, rows in Counter(column.cells).items() if cell and rows > 1]:
        text = (
            f"{column.label} has the duplicate id {quote(twice[0])}, but each row is planned as a "
            "job of its own, in any order. Which columns together name a job?"
        )
        draft.ask_for_column("id", text)
