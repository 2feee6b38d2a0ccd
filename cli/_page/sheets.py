"""The run sheet, cut into one for each oven and day."""

from itertools import groupby
from typing import NamedTuple

from touaco._digest.steps import Action, Step, job_list
from touaco.cli._page.words import time_of_day


class Row(NamedTuple):
    time: str
    step: Step
    jobs: str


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
        return Row(time, step, job_list(jobs))

    return {
        oven: [Sheet(*day, [*map(row, of_day)]) for day, of_day in groupby(own, _day)]
        for oven, own in groupby(steps, lambda step: step.oven)
    }


def _day(step: Step) -> tuple[int, str]:
    if time := step.time:
        return time.toordinal(), f"{time:%A} {time.day} {time:%B %Y}"
    day = int(step.hours // 24)
    return day, f"Day {day + 1}, hours {24 * day} to {24 * day + 24}"
