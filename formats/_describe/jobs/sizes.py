"""Which column fills the oven, and whether a quantity makes several jobs of a row."""

from contextlib import suppress

from touaco._model.errors import InputError
from touaco.formats._describe.jobs.cells import BY_UNIT, holds, units_in, values_in
from touaco.formats._describe.jobs.description import Description
from touaco.formats._describe.jobs.headers import is_about
from touaco.formats._files.question import Choice, Question
from touaco.formats._jobs.kinds import SIZE
from touaco.formats._tables.column import Column, named, without_unit

_QUANTITY = 3  # the rank of "Quantity" among the names of the size


def columns_called(draft: Description, key: str) -> list[Column]:
    """Those whose header is a key such as size.baskets, or the name in that."""
    free = [each for each in draft.left_columns if each not in draft.ignored]
    return named(free, key) or named(free, key.partition(".")[2])


def possible_sizes(draft: Description) -> list[Column]:
    """A capacity with a unit asks for a weight. A bare one counts jobs if no weight fits in it."""
    columns = draft.headed("size")
    if called := [
        at for n in draft.plant.size_names[:1] for at in columns_called(draft, f"size.{n}")
    ]:
        return called
    if draft.plant.has_unit:
        return [each for each in columns if each in draft.weights] or columns
    room = max((each.number for each in draft.plant.capacities), default=0)

    def can_fit(column: Column) -> bool:
        mark = "," if draft.table.decimal_mark(column.sample) == "," else "."
        return any(0 < each.number <= room for each in values_in(column, SIZE, mark))

    return [each for each in columns if draft.headings[each].rank < BY_UNIT or can_fit(each)]


def possible_counts(draft: Description) -> list[Column]:
    """A quantity counts jobs if the size is surely that of one: by its name, or "per piece"."""
    if (counts := draft.headed("count")) or not (size := draft.first("size")):
        return counts
    if draft.headings[size].key == "size" and draft.headings[size].rank < _QUANTITY:
        return [each for each in draft.headed("size") if draft.headings[each].rank == _QUANTITY]
    # "Unit weight" is per piece, but "Weight (unit: kg)" is not.
    is_each = is_about(size.header, "each", "quantity") or is_about(
        without_unit(size.header), "unit"
    )
    if not is_each or not (is_about(size.header, "weight") or units_in(size, SIZE)):
        return []
    return [
        c for c in draft.headed("size", "") if is_about(c.header, "quantity") and holds(c, SIZE)
    ]


def ask_about_count(draft: Description) -> None:
    count = draft.first("count")
    if not count or "count" in draft.told.columns or draft.headings[count][:2] == ("count", 0):
        return
    with suppress(InputError):  # Reading names the cell at fault.
        counts = draft.uses["count"][0].read()
        if (jobs := sum(each or 1 for each in counts)) > len(counts):
            rows = f"{len(counts):,} row{'s' * (len(counts) > 1)}"
            text = f"{count.label} turns {rows} into {jobs:,} jobs, each of its row's whole size."
            yes = Choice(f"count={draft.table.name_of(count)}", "yes")
            choices = [yes, Choice("count=", "a row is one job")]
            question = Question("--column", f"{text} Is that right?", choices, draft.table.file)
            draft.ask(question, stops=False)


def ask_about_size(draft: Description) -> None:
    """An oven is overloaded if the column that fills it is left out."""
    size, has_unit, is_new = draft.first("size"), draft.plant.has_unit, draft.told.is_new
    told = draft.told.columns.keys() & {"size", *(f"size.{n}" for n in draft.plant.size_names[:1])}
    if told or draft.told.of_routes:
        return
    others = [c for c in draft.headed("size", "id", "") if not is_about(c.header, "limit", "aside")]
    weights = [each for each in others if each in draft.weights]
    has_numbers = any(holds(each, SIZE) for each in others)
    if size is None and has_numbers:
        first = draft.plant.size_names[:1]
        so = f"nothing counts for {first[0]!r}" if first else "every job has size 1"
        text = f"No column is read as the size, so {so}. Which one is it?"
        draft.ask_for_column("size", text, stops=bool(has_unit or first or (is_new and weights)))
    elif size and weights:
        text = f"Only {size.label} fills the oven, not {weights[0].label}. Which is the size?"
        draft.ask_for_column("size", text, stops=False)
    elif size and has_unit and is_about(size.header, "quantity") and size not in draft.weights:
        text = f"{size.label} is a count, but the capacity has a unit. Which is the size?"
        draft.ask_for_column("size", text, stops=has_numbers or is_new)
