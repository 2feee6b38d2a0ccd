"""The flags that would read a column which is left out, and what they would read."""

from collections.abc import Sequence
from dataclasses import dataclass

from touaco.formats._jobs.choice import Choice
from touaco.formats._jobs.columns import Column
from touaco.formats._jobs.settings import Plant, TableSettings, column_flags, flag
from touaco.formats._sizes import Amount, fits
from touaco.formats._text import quote


@dataclass(frozen=True)
class Hints:
    """How the table is read so far."""

    choice: Choice
    settings: TableSettings
    plant: Plant

    def is_open(self, key: str) -> bool:
        """Whether no column is read for a key, and the user has not said so."""
        return key not in self.choice and key not in self.settings.columns

    def adding(self, key: str, column: Column) -> str:
        """The flags that add a column to those of a key."""
        return column_flags(key, [*(use.setting for use in self.choice.get(key, ())), column.name])

    @property
    def sizes(self) -> str:
        """What fills the oven as things are."""
        uses = self.choice.get("size")
        return f"only {uses[0].column.label} fills the oven" if uses else "every job has size 1"

    def fit(self, amounts: Sequence[Amount]) -> bool:
        return fits([amount for amount in amounts if amount.number], self.plant.capacities)

    def mixed_pair(self, column: Column) -> str:
        """Two of a column's values that may share a batch, unless the user wants no families."""
        if self.settings.columns.get("family") == []:
            return ""
        families = [use.column.cells for use in self.choice.get("family", ())]
        firsts: dict[tuple[str, ...], str] = {}
        for row in dict.fromkeys(zip(column.cells, *families, strict=True)):
            if (first := firsts.setdefault(row[1:], row[0])) != row[0]:
                return f"{quote(first)} and {quote(row[0])}"
        return ""

    def parting(self, column: Column) -> str:
        return f"{self.adding('family', column)} keeps them apart"


def as_sizes(column: Column) -> str:
    return f"{column_flags('size', [column.name])} reads {span(column)}"


def span(column: Column) -> str:
    """A column's numbers, such as "800 to 900 kg"."""
    if len({amount.unit for amount in column.amounts}) > 1:
        return f"{column.amounts[0]} and the like"
    least, most = min(column.amounts), max(column.amounts)
    return f"{most}" if least == most else f"{least.number} to {most}"


def keeping(column: Column, cells: Sequence[str] = ()) -> str:
    """The flags that keep the rows with these cells, or else with the commonest."""
    kept = set(cells or [column.counts.most_common(1)[0][0]])
    dropped = [f"!={cell}" for cell in column.counts if cell not in kept]
    tests = min([f"={cell}" for cell in column.counts if cell in kept], dropped, key=len)
    flags = " ".join(flag("where", column.name + test) for test in tests)
    return (
        f"{flags} keeps {sum(map(column.counts.__getitem__, kept)):,} of {len(column.cells):,} rows"
    )
