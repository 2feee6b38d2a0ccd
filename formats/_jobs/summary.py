"""How a job table was read, as plain data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

_MOST_SPANS = 8


@dataclass(frozen=True)
class ColumnReading:
    """`label` and `unit` are for people. As a value in `columns:`, `setting` reads the same.

    `order` is that of day and month, where only the cells show it.
    """

    label: str
    unit: str
    setting: str
    order: str

    @property
    def described(self) -> str:
        return self.label + f", in {self.unit}" * bool(self.unit)


@dataclass(frozen=True)
class TableReading:
    """What became of each column, row and sheet.

    `rows` counts those that became jobs; `left_rows` has the numbers of the others, by reason.
    `doubted` are the columns among `left_columns` that drew a warning, as `columns:` names them.
    """

    file: str
    sheet: str
    columns: Mapping[str, Sequence[ColumnReading]]
    where: Mapping[str, Sequence[str]]
    rows: int
    left_columns: Sequence[str]
    left_rows: Mapping[str, Sequence[int]]
    left_sheets: Sequence[str]
    doubted: Sequence[str]


def spans(lines: Sequence[int]) -> str:
    """Rising numbers in short, such as "2-5, 9"."""
    steps = groupby(enumerate(lines), key=lambda each: each[1] - each[0])
    runs = [[line for _, line in run] for _, run in steps]
    text = ", ".join(
        f"{run[0]}-{run[-1]}" if run[1:] else f"{run[0]}" for run in runs[:_MOST_SPANS]
    )
    more = sum(map(len, runs[_MOST_SPANS:]))
    return f"{text} and {more:,} more" if more else text
