"""The run sheet, cut into one for each oven and day."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from itertools import groupby
from typing import NamedTuple

from touaco._digest.notes import notes_on, time_of_day
from touaco._digest.tasks import Action, Task, job_list
from touaco._model.marks import SWITCHED_OFF
from touaco.cli._page.rendering import date

_MOST_DAYS = 60  # of one load, so that a slip in a duration does not fill the page


class Row(NamedTuple):
    """A load that `goes_on` from an earlier day has no time."""

    time: str
    task: Task
    jobs: list[str]
    notes: list[str]
    goes_on: bool = False


class Sheet(NamedTuple):
    day_number: int
    day: str
    rows: list[Row]


def daily_sheets(tasks: list[Task]) -> dict[str, list[Sheet]]:
    """By oven. An unload names its jobs again, since the load may stand on another sheet."""
    ovens = groupby(_without_marks(tasks), lambda task: task.oven)
    return {oven: list(_sheets(list(own))) for oven, own in ovens}


def _sheets(tasks: list[Task]) -> Iterator[Sheet]:
    """Of one oven. A day on which a load only stays inside has a sheet too."""
    loads = {task.batch: task for task in tasks if task.action == Action.LOAD}
    inside: Task | None = None
    yesterday = 0
    for today, of_day in groupby(tasks, _day_number):
        if inside:
            row = _row(replace(inside, time=None, change="", route=()), inside)
            row = row._replace(time="", goes_on=True)
            days = range(yesterday + 1, min(today, yesterday + _MOST_DAYS))
            yield from (Sheet(day, _day_name(day, inside), [row]) for day in days)
        rows, yesterday = [], today
        for task in of_day:
            rows.append(_row(task, loads.get(task.batch) if task.action == Action.UNLOAD else task))
            if task.action in (Action.LOAD, Action.UNLOAD):
                inside = task if task.action == Action.LOAD else None
        yield Sheet(today, _day_name(today, task), rows)


def _row(task: Task, load: Task | None) -> Row:
    time = time_of_day(task.time) if task.time else f"{task.hours:.10g}"
    jobs = [job_list([job]) for job in (load or task).jobs]
    return Row(time, task, jobs, notes_on(task))


def _without_marks(tasks: list[Task]) -> Iterator[Task]:
    """A mark of a replan is nothing to load, and the end of its rest is no warm-up."""
    marks = {(at.oven, at.batch): at.mark for at in tasks if at.mark}
    for task in tasks:
        mark = marks.get((task.oven, task.batch))
        if mark is None:
            yield task
        elif task.action in (Action.SWITCH_ON, Action.WARM_UP) and mark == SWITCHED_OFF:
            continue
        elif task.action not in (Action.LOAD, Action.END, Action.UNLOAD):
            yield replace(task, batch=None)


def _day_number(task: Task) -> int:
    return task.time.toordinal() if task.time else int(task.hours // 24)


def _day_name(day: int, like: Task) -> str:
    if like.time:
        return date(datetime.fromordinal(day))
    return f"Day {day + 1}, hours {24 * day} to {24 * day + 24}"
