"""The run sheet, cut into one for each oven and day."""

from collections import defaultdict
from dataclasses import replace
from datetime import datetime

from touaco._digest.tasks import Action, Task
from touaco._model.marks import SWITCHED_OFF
from touaco.cli._page.rendering import date

_MOST_DAYS = 60  # of one load, so that a slip in a duration does not fill the page
Day = tuple[int, str]  # its place in the calendar, and its name


def daily_sheets(tasks: list[Task]) -> dict[str, dict[Day, list[tuple[Task, bool]]]]:
    """By oven and day: each task, and whether it is a load that only stays inside that day.

    An unload names its jobs again, since the load may stand on another sheet.
    """
    sheets: dict[str, dict[Day, list[tuple[Task, bool]]]] = defaultdict(dict)
    loads = {(task.oven, task.batch): task for task in tasks if task.jobs}
    for task in tasks:
        load, days = loads.get((task.oven, task.batch), task), sheets[task.oven]
        if task.action in (Action.SWITCH_ON, Action.WARM_UP) and load.mark == SWITCHED_OFF:
            continue  # The end of that rest is no warm-up.
        if task.action == Action.UNLOAD:
            task, inside = (
                replace(task, jobs=load.jobs),
                replace(load, time=None, change="", route=()),
            )
            for day in range(_day_number(load) + 1, _day_number(task))[:_MOST_DAYS]:
                days.setdefault(_day(day, task), [(inside, True)])
        days.setdefault(_day(_day_number(task), task), []).append((task, False))
    return sheets


def _day_number(task: Task) -> int:
    return task.time.toordinal() if task.time else int(task.hours // 24)


def _day(number: int, like: Task) -> Day:
    if like.time:
        return number, date(datetime.fromordinal(number))
    return number, f"Day {number + 1}, hours {24 * number} to {24 * number + 24}"
