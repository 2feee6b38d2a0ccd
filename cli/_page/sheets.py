"""The run sheet, cut into one for each oven and day."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from touaco._digest.steps import Action, Step, job_list
from touaco._model.marks import SWITCHED_OFF
from touaco.cli._page.words import date, time_of_day


class Row(NamedTuple):
    time: str
    step: Step
    jobs: list[str]


class Sheet(NamedTuple):
    day_number: int
    day: str
    rows: list[Row]


def daily_sheets(steps: list[Step]) -> dict[str, list[Sheet]]:
    """By oven. An unload names its jobs again, since the load may stand on another sheet."""
    loads = {(at.oven, at.batch): at.jobs for at in steps if at.action == Action.LOAD}

    def row(step: Step) -> Row:
        jobs = loads.get((step.oven, step.batch), ()) if step.action == Action.UNLOAD else step.jobs
        time = time_of_day(step.time) if step.time else f"{step.hours:.10g}"
        return Row(time, step, [job_list([job]) for job in jobs])

    return {
        oven: [Sheet(*day, [*map(row, of_day)]) for day, of_day in groupby(own, _day)]
        for oven, own in groupby(_without_marks(steps), lambda step: step.oven)
    }


def _without_marks(steps: list[Step]) -> Iterator[Step]:
    """A mark of a replan is nothing to load, and the end of its rest is no warm-up."""
    marks = {(at.oven, at.batch): at.mark for at in steps if at.mark}
    for step in steps:
        mark = marks.get((step.oven, step.batch))
        if mark is None:
            yield step
        elif step.action in (Action.SWITCH_ON, Action.WARM_UP) and mark == SWITCHED_OFF:
            continue
        elif step.action not in (Action.LOAD, Action.END, Action.UNLOAD):
            yield replace(step, batch=None)


def _day(step: Step) -> tuple[int, str]:
    if time := step.time:
        return time.toordinal(), date(time)
    day = int(step.hours // 24)
    return day, f"Day {day + 1}, hours {24 * day} to {24 * day + 24}"
