"""Names, sizes and counts from the cells of their columns."""

import re
from collections.abc import Sequence

from touaco._model.errors import InputError, notice
from touaco.formats._jobs.columns import fold
from touaco.formats._jobs.settings import Plant, column_flags
from touaco.formats._jobs.uses import Use
from touaco.formats._sizes import SIZE_UNITS, Amount, split_unit
from touaco.formats._text import quote, quote_all
from touaco.formats._units import unit_named
from touaco.formats._values import parse_size, parse_whole


def read_names(uses: Sequence[Use], plant: Plant) -> Sequence[str | None]:
    """Ids or families. Those of several columns combine."""
    parts = [use.read(lambda cell, _: str(cell)) for use in uses]
    if len(parts) == 1:
        return parts[0]
    rows = zip(*parts, strict=True)
    return ["/".join(name or "" for name in row) if any(row) else None for row in rows]


def read_machines(uses: Sequence[Use], plant: Plant) -> Sequence[list[str] | None]:
    return uses[0].read(lambda cell, _: machine_names(cell))


def machine_names(cell: str) -> list[str]:
    names = [name.strip(" '\"") for name in re.split(r"[,;|\n\uff0c、]", cell.strip("[]"))]
    return [] if cell.lower() in ("any", "all", "alle", "*") else list(filter(None, names))


def read_counts(uses: Sequence[Use], plant: Plant) -> Sequence[int | None]:
    (use,) = uses
    counts = use.read(lambda cell, _: parse_whole(cell, use.mark))
    jobs = sum(1 if count is None else count for count in counts)
    if jobs > len(counts) and not use.is_told and fold(use.column.header) != "count":
        rows = f"{len(counts):,} row{'s' * (len(counts) > 1)}"
        use.warn(
            f"{use.column.label} turns {rows} into {jobs:,} jobs, each of its row's whole size; "
            f"if a row is one job, give {column_flags('count')}"
        )
    return counts


def read_amounts(use: Use) -> list[Amount | None]:
    """Sizes with the unit of their cell, row or column. Other words for a unit stay as they are."""

    def parse(cell: str, unit: str) -> Amount:
        number, word = split_unit(cell)
        if word and unit_named(word) not in SIZE_UNITS and re.search(r"[ /+-]", word):
            raise InputError(f"{quote(cell)} is not a number")
        unit = word or (unit if unit != use.unit or unit in SIZE_UNITS else "")
        return Amount(parse_size(number, use.mark), unit and (unit_named(unit) or fold(unit)))

    return use.read(parse)


def read_sizes(uses: Sequence[Use], plant: Plant) -> Sequence[Amount | None]:
    (use,) = uses
    amounts = read_amounts(use)
    if None in amounts:
        notice(str(use.column.table.error(amounts.index(None), "a blank size counts as 1")))
    units = dict.fromkeys(amount.unit for amount in amounts if amount and amount.unit)
    unknown = [unit for unit in units if unit not in SIZE_UNITS]
    if not unknown:
        return amounts
    # "1 tray" and "2 trays" count the same thing.
    if len(unknown) < len(units) or len({unit[:4] for unit in unknown}) > 1:
        row = next(row for row, each in enumerate(amounts) if each and each.unit == unknown[-1])
        cause = f"the sizes are in {quote_all(units, 6)}, which do not convert"
        raise use.column.table.error(
            row, f"{cause}; choose another column with --column size=HEADER"
        )
    use.warn(f"{quote(unknown[0])} is no unit of mass, so sizes and capacity count as bare numbers")
    return [amount and Amount(amount.number) for amount in amounts]
