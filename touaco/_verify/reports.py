"""What the shift reports: a batch's actual start and end outrank the planned ones."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from touaco._model.clock import seconds
from touaco._model.errors import InputError
from touaco._model.instance import Instance
from touaco._model.marks import is_mark
from touaco._verify.placements import Placement
from touaco._verify.stand_ins import oven_of


def as_reported(instance: Instance, rows: Sequence[Placement]) -> Sequence[Placement]:
    """The same rows at their actual times. One row may report for its whole batch."""
    starts: dict[object, set[float]] = defaultdict(set)
    ends: dict[object, set[float]] = defaultdict(set)

    def place(row: Placement) -> tuple[str, int, bool]:
        return oven_of(instance, row), seconds(row.start), is_mark(row.job)

    def started(row: Placement) -> Placement:
        own = starts[place(row)] if row.actual_start is None else {row.actual_start}
        if len(own) > 1:
            cause = f"job {row.job!r} has no actual_start, and the others of its batch have several"
            raise InputError(cause, ("actual_start",))
        if not own:
            return row
        (start,) = own
        end = None if row.end is None else row.end + start - row.start
        return replace(row, start=start, end=end, actual_start=start)

    for row in rows:
        if row.actual_start is not None:
            starts[place(row)].add(row.actual_start)
    moved = list(map(started, rows)) if starts else rows
    for row, planned in zip(moved, rows, strict=True):
        if row.actual_end is not None:
            ends[place(planned), row.start].add(row.actual_end)
    if not ends:
        return moved
    pairs = zip(moved, rows, strict=True)
    reported = ((row, ends[place(planned), row.start]) for row, planned in pairs)
    return [ended(row, max(own)) if own else row for row, own in reported]


def ended(row: Placement, end: float) -> Placement:
    return replace(row, end=end, actual_end=end)
