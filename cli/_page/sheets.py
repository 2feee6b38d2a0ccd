"""The run sheet, cut into one for each oven and day."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from touaco._digest.tasks import Action, Task, job_list
from touaco._model.marks import SWITCHED_OFF
from touaco.cli._page.words import date, time_of_day


class Row(NamedTuple):
    time: str
    task: Task
    jobs: list[str]


class Sheet(NamedTuple):
    day_number: int
    day: str
    rows: list[Row]


def daily_sheets(tasks: list[Task]) -> dict[str, list[Sheet]]:
    """By oven. An unload names its jobs again, since the load may stand on another sheet."""
    loads = {(at.oven, at.batch): at.jobs for at in tasks if at.action == Action.LOAD}

    def row(task: Task) -> Row:
        jobs = loads.get((task.oven, task.batch), ()) if task.action == Action.UNLOAD else task.jobs
        time = time_of_day(task.time) if task.time else f"{task.hours:.10g}"
        return Row(time, task, [job_list([job]) for job in jobs])

    return {
        oven: [Sheet(*day, [*map(row, of_day)]) for day, of_day in groupby(own, _day)]
        for oven, own in groupby(_without_marks(tasks), lambda task: task.oven)
    }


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


def _day(task: Task) -> tuple[int, str]:
    if time := task.time:
        return time.toordinal(), date(time)
    day = int(task.hours // 24)
    return day, f"Day {day + 1}, hours {24 * day} to {24 * day + 24}"
