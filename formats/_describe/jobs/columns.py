"""Gives each key its columns: as told, or else the one whose heading fits best. A tie is asked."""

import re
from collections.abc import Sequence

from touaco._model.errors import InputError
from touaco.formats._describe.jobs.description import Description, holds, holds_times, units_in
from touaco.formats._describe.jobs.headers import BY_UNIT, LOOSE, is_about, read_heading
from touaco.formats._files.quoting import quote
from touaco.formats._jobs import kinds
from touaco.formats._jobs.keys import FEE_KEYS, KEYS, RANGE_KEYS, WAIT_KEYS, field_of, is_of_a_step
from touaco.formats._jobs.use import Use, use_named, use_of
from touaco.formats._tables.column import Column, named, without_unit
from touaco.formats._values.numbers import fold, is_number, speller
from touaco.formats._values.units import time_unit

_QUANTITY = 3  # the rank of "Quantity" among the names of the size
_DAY = re.compile(r"\d\d?\.\d\d|\d{8}")


def choose_columns(draft: Description) -> None:
    for key, names in draft.told.columns.items():
        if key == "ignore":
            draft.ignored.update(draft.table.column(name, "--column") for name in names)
        else:
            own = _own_key(draft, key)
            draft.uses[own] = _told(draft, own, names)
    if "temperature" in draft.uses:
        draft.uses = {key: [] for key in RANGE_KEYS} | draft.uses
    plant = draft.plant
    named = [*(f"size.{n}" for n in plant.size_names[1:]), *(f"needs.{n}" for n in plant.resources)]
    for key in (*named, *KEYS):
        if key not in draft.uses and _applies(draft, key):
            draft.uses[key] = [use_of(key, draft.table, each) for each in _choose(draft, key)]
    keys = sorted(draft.uses, key=lambda key: (list(KEYS).index(field_of(key)), "." in key))
    draft.uses = {key: draft.uses[key] for key in keys if draft.uses[key]}
    for key, (use, *_) in draft.uses.items():
        has_days = use.notation.unit == kinds.DATES or _holds_days(use.column)
        if use.kind in kinds.MOMENTS and has_days and not use.times:
            times = next(filter(holds_times, draft.headed(key)), None)
            draft.uses[key] = [use._replace(times=times)]
    if draft.questions:
        return
    if not draft.uses.keys() & {"duration", "route"}:
        raise InputError("a job needs a duration, so `duration` needs a column")
    if draft.has_steps and "id" not in draft.uses:
        raise InputError("steps belong to a job or a route, so `id` needs a column")
    if draft.uses.keys() & WAIT_KEYS and not draft.has_steps:
        raise InputError("a wait lies between two steps; give --column step=HEADER")


def _own_key(draft: Description, key: str) -> str:
    """The first capacity is the plain size, and in a table of routes, the route is the id."""
    field, _, name = key.partition(".")
    known = draft.plant.size_names if field == "size" else draft.plant.resources
    if name and (name := speller(known)(name)) not in known:
        where = "`capacity:`, or --capacity," if field == "size" else "`resources:`"
        raise InputError(f"--column {key}: {where} names no {quote(name)}")
    if draft.told.of_routes and not (is_of_a_step(key) or key in ("id", "route")):
        raise InputError(f"{key!r} belongs to a job, and not to its route")
    if name:
        return "size" if (field, name) == ("size", known[0]) else f"{field}.{name}"
    return "id" if draft.told.of_routes and key == "route" else key


def _applies(draft: Description, key: str) -> bool:
    """Whether a column is sought for a key that is not told."""
    if draft.told.of_routes:
        return key == "id" or is_of_a_step(key)
    conditions = {
        "route": draft.plant.has_routes,
        **dict.fromkeys(WAIT_KEYS, draft.has_steps),
        **dict.fromkeys(FEE_KEYS, bool(draft.uses.get("due"))),
    }
    return conditions.get(key, True)


def _told(draft: Description, key: str, names: Sequence[str]) -> list[Use]:
    """Several durations add up, several names combine, and a date may have its time beside it."""
    each_once = {(use := use_named(key, draft.table, name)).column: use for name in names}
    uses, kind = list(each_once.values()), KEYS[field_of(key)].kind
    if kind in kinds.MOMENTS and len(uses) == 2:
        days, times = sorted(uses, key=lambda use: holds_times(use.column))
        return [days._replace(times=times.column)]
    if len(uses) > 1 and not kind.combine:
        raise InputError(f"--column: {len(uses)} columns are too many for {key!r}")
    return uses


def _holds_days(column: Column) -> bool:
    """Whether it has dates, be they 27.03 or 20250327, rather than hours or times of day."""
    is_hours = time_unit(read_heading(column.header).unit) or holds_times(column)
    return not is_hours and any(not is_number(c) or _DAY.fullmatch(c) for c in column.sample)


def _choose(draft: Description, key: str) -> list[Column]:
    kind, columns = KEYS[field_of(key)].kind, _candidates(draft, key)
    if kind is kinds.TEMPERATURE:
        return _temperatures(draft, key, [each for each in columns if each.sample])
    if kind in kinds.MOMENTS and any(map(_holds_days, columns)):
        columns = [each for each in columns if not holds_times(each)]
    rank = min((draft.headings[each].rank for each in columns), default=0)
    best = [each for each in columns if draft.headings[each].rank == rank]
    differ = len({fold(each.header) for each in best}) == len(best) > 1
    if key == "id" and differ and not draft.has_steps:
        return [max(best, key=lambda each: len(each.distinct))]
    has_rival = key == "duration" and best and _has_rival(draft, best[0])
    if len(best) > 1 or has_rival or (not best and _is_needed(draft, key)):
        adding = " Several add up." * (key == "duration")
        draft.ask_for_column(key, f"Which column holds the {key}?{adding}")
        return []
    return best


def _candidates(draft: Description, key: str) -> list[Column]:
    finders = {"size": _possible_sizes, "count": _possible_counts, "step": _possible_steps}
    if key in finders:
        return finders[key](draft)
    if "." in key:
        return _columns_called(draft, key)
    columns = draft.headed(key)
    if key == "machines" and not draft.has_steps:  # There, a work centre may be the whole shop.
        return [each for each in columns if draft.headings[each].rank < LOOSE]
    if key == "split":
        return [each for each in columns if holds(each, kinds.FLAG)]
    return (key == "id" and draft.told.of_routes and draft.headed("route")) or columns


def _is_needed(draft: Description, key: str) -> bool:
    """Whether to ask for the column of a key that no header names."""
    if key == "duration":
        return not draft.uses.get("route")
    if key == "id":
        return draft.has_steps
    return key.startswith("size.") or (key == "route" and not draft.has_steps)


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


def _columns_called(draft: Description, key: str) -> list[Column]:
    """Those whose header is a key such as size.baskets, or the name in that."""
    return named(draft.headed(), key) or named(draft.headed(), key.partition(".")[2])


def _possible_sizes(draft: Description) -> list[Column]:
    """A capacity with a unit asks for a weight. A bare one counts jobs if no weight fits in it."""
    columns = draft.headed("size")
    if (names := draft.plant.size_names) and (called := _columns_called(draft, f"size.{names[0]}")):
        return called
    if draft.plant.has_unit:
        return [each for each in columns if each in draft.weights] or columns
    return [each for each in columns if draft.headings[each].rank < BY_UNIT or draft.can_fit(each)]


def _possible_counts(draft: Description) -> list[Column]:
    """A quantity counts jobs if the size is surely that of one: by its name, or "per piece"."""
    if (counts := draft.headed("count")) or not (size := draft.first("size")):
        return counts
    if draft.headings[size].key == "size" and draft.headings[size].rank < _QUANTITY:
        return [each for each in draft.headed("size") if draft.headings[each].rank == _QUANTITY]
    # "Unit weight" is per piece, but "Weight (unit: kg)" is not.
    header = size.header
    is_each = is_about(header, "each", "quantity") or is_about(without_unit(header), "unit")
    if not is_each or not (is_about(size.header, "weight") or units_in(size, kinds.SIZE)):
        return []
    quantities = (each for each in draft.headed("size", "") if is_about(each.header, "quantity"))
    return [each for each in quantities if holds(each, kinds.SIZE)]


def _possible_steps(draft: Description) -> list[Column]:
    """Where no id repeats, each row is a whole job, whatever its step is called."""
    if not (repeat := draft.repeated_id):
        return []
    if not (columns := draft.headed("step")):
        text = f"{repeat}. If such rows are the steps of one job, which column gives their order?"
        text += " If they are separate jobs, two columns together can be the `id`."
        if draft.told.of_routes:
            text = "A route's steps come in the order of their rows. Does a column give another?"
        draft.ask_for_column("step", text, stops=not draft.told.of_routes)
    return columns
