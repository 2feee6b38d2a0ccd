"""The last rules of `doubts`: for a column whose header says nothing, by its cells alone."""

from touaco.formats._jobs.columns import Column
from touaco.formats._jobs.headers import GUESSED
from touaco.formats._jobs.hints import Hints, as_sizes, keeping

FEW_LABELS = 12
_MOST_FAMILIES = 60


def is_numbering(column: Column, hints: Hints) -> bool:
    """Whether it names the rows: by its header, or by numbers that count up."""
    values, rows = [amount.number for amount in column.amounts], len(column.cells)
    if column.heading.key == "id" and column.heading.rank < GUESSED:
        return True
    if len(column.counts) < rows or not values or column.is_weight or column.is_timed:
        return False
    counts_up = all(value == values[0] + row for row, value in enumerate(values))
    return counts_up and (column.at == 0 or rows > 3)


def numbers(column: Column, hints: Hints) -> str | None:
    """Numbers may be sizes if they fit the oven, temperatures, or a phase beside the duration."""
    values = [amount.number for amount in column.amounts]
    if not values or set(values) <= {0, 1}:
        return None
    cases = []
    is_unsure = all(use.is_guess for use in hints.choice.get("size", ()))
    # A few jobs that are too heavy are no reason to stay silent.
    lighter = sorted(amount for amount in column.amounts if amount.number)
    mostly_fit = hints.fit(lighter[: (len(lighter) + 1) // 2])
    if is_unsure and mostly_fit and "size" not in hints.settings.columns:
        cases.append(f"so {hints.sizes}; {as_sizes(column)} as sizes")
    are_round = all(40 <= value <= 2000 and value % 5 == 0 for value in values)
    is_repeated = min(values) >= 100 and len(column.counts) < len(column.cells)
    is_heat = (are_round or is_repeated) and max(values) <= 2500
    if is_heat and len(column.counts) <= _MOST_FAMILIES and (pair := hints.mixed_pair(column)):
        so = "" if cases else f"so {pair} may share a batch; "
        cases.append(f"{so}if they are temperatures, {hints.parting(column)}")
    elif not cases and _is_beside_duration(column, hints):
        flags = hints.adding("duration", column)
        cases.append(f"so it adds no oven time; if it is a phase of the cycle, give {flags}")
    return "; ".join(cases) or None


def _is_beside_duration(column: Column, hints: Hints) -> bool:
    """Whether it stands next to a duration, with numbers of the same order."""
    mine = column.durations
    others = (use.column for use in hints.choice["duration"] if abs(use.column.at - column.at) == 1)
    ratios = (max(mine) / max(each.durations) for each in others if mine and any(each.durations))
    return not column.heading.key and any(0.1 <= ratio <= 10 for ratio in ratios) and min(mine) >= 0


def labels(column: Column, hints: Hints) -> str | None:
    """A few labels that repeat may be a recipe or a status. In a tiny table none need repeat."""
    rows, kinds = len(column.cells), len(column.counts)
    is_few = 1 < kinds <= max(FEW_LABELS, min(rows // 4, _MOST_FAMILIES))
    repeats = 2 * kinds <= rows if column.amounts else kinds < rows or (rows < 4 and column.at > 0)
    is_switch = set(column.counts) <= {"", "0", "1"}
    if not is_few or not (repeats or is_switch) or max(map(len, column.sample)) > 30:
        return None
    if pair := hints.mixed_pair(column):
        so = f"so {pair} are both planned, and may share a batch"
        return f"{so}; {hints.parting(column)}, and {keeping(column)}"
    return None if hints.settings.where else f"so every row is planned; {keeping(column)}"
