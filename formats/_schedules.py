"""Reads schedule files: those of `solve` and `pick`, and a planner's own plan."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial

from touaco._fronts.indicators import Pair
from touaco._model.errors import InputError, notice
from touaco._verify.check import Placement
from touaco.formats._grid import result_grids
from touaco.formats._placements import placements_in, stated
from touaco.formats._plan_table import find_plan
from touaco.formats._sections import Section, whole_or_sections
from touaco.formats._table import Table
from touaco.formats._text import PathLike, Source
from touaco.formats._values import parse_whole


@dataclass(frozen=True)
class StoredPlan:
    """One schedule of a file. `rows` reads them all; `sample` holds at least the first."""

    point: int
    sample: Table
    rows: Callable[[], Table]


def read_schedules(
    source: PathLike, start: datetime | None = None
) -> Iterator[tuple[int, list[Placement]]]:
    """Each point's number and rows, for `touaco.check`, with one schedule in memory at a time.

    A plan that has only dates and times needs the instance's `start`.
    """
    with stored_plans(source) as plans:
        for plan in plans:
            placements, contradictions = placements_in(plan.rows(), start)
            for contradiction in contradictions:
                notice(contradiction)
            yield plan.point, placements


@contextmanager
def stored_plans(source: PathLike) -> Iterator[list[StoredPlan]]:
    """The schedules of a file, by their number. A plan without one is point 1."""
    with whole_or_sections(source) as content:
        plans = plans_in(content) if isinstance(content, Source) else map(_plan_in, content)
        yield sorted(plans, key=lambda plan: plan.point)


def totals_of(plan: StoredPlan) -> Pair:
    makespans, costs = (stated(plan.sample, key) for key in ("makespan", "cost"))
    if len(makespans) != 1 or len(costs) != 1:
        fault = "more than one" if makespans and costs else "no"
        raise plan.sample.error(0, f"point {plan.point} states {fault} makespan and cost")
    return makespans[0], costs[0]


def numbered(plans: list[StoredPlan], point: int) -> int:
    numbers = [plan.point for plan in plans]
    if point not in numbers:
        cause = f"there is no point {point}; the points run from {min(numbers)} to {max(numbers)}"
        raise InputError(cause, file=plans[0].sample.file)
    return numbers.index(point)


def plans_in(source: Source) -> list[StoredPlan]:
    table = _table(source)
    rows: dict[int, list[int]] = defaultdict(list)
    for row, point in enumerate(_points(table)):
        rows[point].append(row)
    parts = {point: table.only(members) for point, members in rows.items()}
    return [StoredPlan(point, part, partial(replace, part)) for point, part in parts.items()]


def _plan_in(section: Section) -> StoredPlan:
    sample = _table(section.first_row(), section.lines_above)
    return StoredPlan(
        _points(sample)[0], sample, lambda: _table(section.source(), section.lines_above)
    )


def _table(source: Source, lines_above: int = 0) -> Table:
    try:
        table = find_plan(result_grids(source), source.name)
    except InputError as error:
        place = re.sub(r"\d+$", lambda line: str(int(line[0]) + lines_above), error.place)
        is_front = error.field == ("header",) and "'cost_bound'" in error.cause
        cause = "this is a front; `solve --schedules FILE` writes the schedules"
        raise InputError(cause if is_front else error.cause, (), error.file, place) from None
    if not len(table):
        raise InputError("there are no rows under the header", file=source.name)
    return replace(table, lines=[line + lines_above for line in table.lines])


def _points(table: Table) -> list[int]:
    if not any(table.texts("point")):
        return [1] * len(table)
    return table.filled("point", table.numbers("point", parse_whole))
