"""Gives each key its columns: as told, else by their headers, else by the units that they state."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace

from touaco._model.errors import InputError
from touaco.formats._describe.jobs.draft import Draft, Need
from touaco.formats._describe.jobs.headers import QUANTITY
from touaco.formats._describe.jobs.profile import Profile
from touaco.formats._describe.jobs.topics import is_about
from touaco.formats._files.question import Choice
from touaco.formats._files.quoting import quote
from touaco.formats._jobs import kinds
from touaco.formats._jobs.column import Use, without_unit
from touaco.formats._jobs.keys import KEYS, RANGE_KEYS
from touaco.formats._jobs.table import read_values
from touaco.formats._values.numbers import fold
from touaco.formats._values.sizes import SIZE_UNITS, fits
from touaco.formats._values.units import HOURS, KILOGRAMS


def choose_columns(draft: Draft) -> None:
    for key, names in draft.told.columns.items():
        uses = {(use := draft.told_use(name)).column: use for name in names}
        if key == "ignore":
            draft.ignored.update(uses)
        else:
            draft.uses[key] = _told(draft, key, list(uses.values()))
    if "temperature" in draft.uses:
        draft.uses = {key: [] for key in RANGE_KEYS} | draft.uses
    choosers = {"duration": _duration, "size": _size, "count": _count}
    for key in (*choosers, *KEYS):
        needs_due = KEYS[key].kind in kinds.FEES and not draft.uses["due"]
        if key not in draft.uses and not needs_due:
            found = choosers[key](draft) if key in choosers else _by_header(draft, key)
            draft.uses[key] = list(map(draft.use, found))
    draft.uses = {key: draft.uses[key] for key in KEYS if draft.uses.get(key)}
    for key, (use, *_) in draft.uses.items():
        if KEYS[key].kind in kinds.MOMENTS and not use.times and _is_days(draft.profile(use)):
            times = [each for each in draft.free if each.heading.key == key and _is_times(each)]
            draft.uses[key] = [replace(use, times=times[0] if times else None)]
    _doubt_ids(draft)
    _doubt_counts(draft)
    _doubt_sizes(draft)


def _told(draft: Draft, key: str, uses: list[Use]) -> list[Use]:
    """Several durations add up, several names combine, and a date may have its time beside it."""
    kind = KEYS[key].kind
    if kind in kinds.MOMENTS and len(uses) == 2:
        days, times = sorted(uses, key=lambda use: _is_times(draft.profile(use)))
        return [replace(days, times=times.column)]
    if len(uses) > 1 and not kind.combine:
        cause = f"--column: {len(uses)} columns are too many for {key!r}"
        raise InputError(cause, file=draft.table.file)
    return uses


def _is_times(column: Profile) -> bool:
    return not column.is_dates and any(":" in cell or cell[-1] in "mM" for cell in column.sample)


def _is_days(column: Profile) -> bool:
    return (not _is_times(column) and not all(map(str.isdigit, column.sample))) or column.is_dates


def _surest(columns: Sequence[Profile], key: str) -> list[Profile]:
    found = [each for each in columns if each.heading.key == key]
    rank = min((each.heading.rank for each in found), default=0)
    return [each for each in found if each.heading.rank == rank]


def _by_header(draft: Draft, key: str, heading: str = "") -> list[Profile]:
    kind, free = KEYS[key].kind, draft.free
    if kind in kinds.MOMENTS and any(each.is_dates for each in free if each.heading.key == key):
        free = [each for each in free if not _is_times(each)]
    best = _surest(free, heading or key)
    if key == "id" and len({fold(each.header) for each in best}) == len(best) > 1:
        return [max(best, key=lambda each: len(each.distinct))]
    if KEYS[key].topics and best[1:]:
        draft.ask_for_column(Need.ONCE, key, _rivals(key, best))
        return best[:1] if best[0].holds(kind) else []
    if KEYS[key].topics and best and best[0].sample and not best[0].holds(kind):
        text = f"{best[0].label} holds words, not a {key}. Do they keep jobs apart?"
        # An answer would take the place of a family that was found, but joins one that is told.
        may_join = "family" in draft.told.columns or not draft.uses["family"]
        choices = [Choice(f"family={best[0].name}", "yes")] if may_join else []
        draft.ask(Need.ONCE, "--column", text, [*choices, Choice(f"ignore={best[0].name}", "no")])
        return []
    return _only(draft, key, best)


def _only(draft: Draft, key: str, columns: Sequence[Profile]) -> list[Profile]:
    if len(columns) < 2:
        return list(columns)
    draft.ask_for_column(Need.ALWAYS, key, _rivals(key, columns))
    return []


def _rivals(key: str, columns: Sequence[Profile]) -> str:
    labels = ", ".join(each.label for each in columns[:8])
    adding = " Several add up." * (KEYS[key].kind is kinds.DURATION)
    return f"Several columns could be the {key}: {labels}. Which is it?{adding}"


def _is_measured(draft: Draft, column: Profile, units: Collection[str]) -> bool:
    """Whether its header, its cells or the column on its right state one of these units."""
    beside = draft.columns[column.at + 1 : column.at + 2]
    return column.is_in(units) or any(each.names_units(units) for each in beside)


def _is_beside_the_point(column: Profile) -> bool:
    return column.is_about("limit") or column.is_about("aside")


def _duration(draft: Draft) -> list[Profile]:
    unnamed = [each for each in draft.free if each.heading.key in ("", "duration")]
    best = _surest(unnamed, "duration")

    def is_time(column: Profile) -> bool:
        return not _is_beside_the_point(column) and column.holds(kinds.DURATION)

    if not best:
        best = [each for each in unnamed if _is_measured(draft, each, HOURS) and is_time(each)]
        # A column of units may serve the numbers before its neighbour too.
        before = {each.at - 1 for each in best if not each.is_in(HOURS)}
        if any(each.at in before and is_time(each) for each in unnamed):
            best = []
    elif len(best) == 1 and best[0].is_about("phase"):
        phases = [each for each in unnamed if each.is_about("phase") and is_time(each)]
        best += [e for e in phases if e not in best and (e.is_about("time") or e.is_in(HOURS))]
    if not best:
        draft.ask_for_column(Need.ALWAYS, "duration", "Which column holds the duration?")
    return _only(draft, "duration", best)


def _weights(draft: Draft) -> list[Profile]:
    """The columns that state how heavy a job is, or its share of an oven whose capacity is in %."""
    are_shares = any(each.unit == "%" for each in draft.plant.capacities)

    def is_weight(column: Profile) -> bool:
        if are_shares:
            return column.is_in(("%",))
        return column.is_about("weight") or _is_measured(draft, column, KILOGRAMS)

    unnamed = (each for each in draft.free if each.heading.key in ("", "size", QUANTITY))
    weights = (each for each in filter(is_weight, unnamed) if not _is_beside_the_point(each))
    return [each for each in weights if each.holds(kinds.SIZE)]


def _size(draft: Draft) -> list[Profile]:
    """A capacity with a unit asks for a column in such a unit. Else a weight is the last resort."""
    weights, has_unit = _weights(draft), draft.plant.has_unit
    if has_unit and weights:
        return _only(draft, "size", [w for w in weights if w.heading.key == "size"] or weights)
    for heading in ("size", QUANTITY):
        if _surest(draft.free, heading):
            return _by_header(draft, "size", heading)
    with suppress(InputError):
        sizes = read_values("size", [draft.use(weights[0])]) if len(weights) == 1 else []
        if fits(list(filter(None, dict.fromkeys(sizes))), draft.plant.capacities):
            return weights
    return []


def _count(draft: Draft) -> list[Profile]:
    """A quantity counts jobs if the size is surely that of one: by its name, or "per piece"."""
    found, size = _by_header(draft, "count"), draft.first("size")
    if found or not size:
        return found
    if size.heading.key == "size":
        return _by_header(draft, "count", QUANTITY)
    counts = [each for each in draft.free if each.is_about("quantity") and each.holds(kinds.SIZE)]
    # "Unit weight" is per piece, but "Weight (unit: kg)" is not.
    is_each = size.is_about("each") or size.is_about("quantity")
    is_each = is_each or is_about(without_unit(size.header), "unit")
    is_weight = size.is_about("weight") or size.is_in(KILOGRAMS)
    return counts if is_weight and is_each and len(counts) == 1 else []


def _doubt_ids(draft: Draft) -> None:
    column, seen = draft.first("id"), set()
    if not column or "id" in draft.told.columns or "count" in draft.uses:
        return
    for row, cell in enumerate(column.cells if len(column.distinct) < len(column.cells) else ()):
        if cell and cell in seen:
            text = (
                f"{column.label} has the duplicate id {quote(cell)}, but each row is planned as a "
                "job of its own, in any order. Which columns together name a job?"
            )
            draft.ask_for_column(Need.ALWAYS, "id", text, row)
            return
        seen.add(cell)


def _doubt_counts(draft: Draft) -> None:
    count = draft.first("count")
    if not count or "count" in draft.told.columns or count.heading[:2] == ("count", 0):
        return
    with suppress(InputError):  # Reading names the cell at fault.
        counts = read_values("count", draft.uses["count"])
        if (jobs := sum(each or 1 for each in counts)) > len(counts):
            rows = f"{len(counts):,} row{'s' * (len(counts) > 1)}"
            text = f"{count.label} turns {rows} into {jobs:,} jobs, each of its row's whole size."
            choices = [Choice(f"count={count.name}", "yes"), Choice("count=", "a row is one job")]
            draft.ask(Need.NEVER, "--column", f"{text} Is that right?", choices)


def _doubt_sizes(draft: Draft) -> None:
    """An oven is overloaded if the column that fills it is left out."""
    size, weights, has_unit = draft.first("size"), _weights(draft), draft.plant.has_unit
    if "size" in draft.told.columns:
        return
    if size is None:
        others = (each for each in draft.free if not _is_beside_the_point(each))
        if any(each.holds(kinds.SIZE) and not each.is_in(HOURS) for each in others):
            text = "No column is read as the size, so every job has size 1. Which one is it?"
            draft.ask_for_column(Need.ONCE if has_unit or weights else Need.NEVER, "size", text)
    elif weights:
        text = f"Only {size.label} fills the oven, and not {weights[0].label}. Which is the size?"
        draft.ask_for_column(Need.NEVER, "size", text)
    elif has_unit and size.heading.key == QUANTITY and not _is_measured(draft, size, SIZE_UNITS):
        text = f"{size.label} is a count, but the capacity has a unit. Which column is the size?"
        draft.ask_for_column(Need.ONCE, "size", text)
