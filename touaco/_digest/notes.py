"""What a run sheet says beside each load: its programme, and its jobs' routes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from itertools import zip_longest
from zlib import crc32

from touaco._digest.tasks import Action, Task, job_list
from touaco._model.clock import as_typed, moment_at, seconds
from touaco._model.job_ids import aborted_job
from touaco._model.steps import ONLY_STEP


def moment(when: datetime | float, since: datetime | None = None) -> str:
    """A moment in few letters. It needs no day if that is the day of `since`."""
    if not isinstance(when, datetime):
        return f"hour {when:.10g}"
    is_same_day = since is not None and since.date() == when.date()
    return f"{when:%a} {when.day} {when:%b} " * (not is_same_day) + time_of_day(when)


def time_of_day(when: datetime) -> str:
    """With an offset where the clocks repeat an hour."""
    return as_typed(when).partition(" ")[2]


def notes_on(load: Task) -> list[str]:
    """A line such as "harden, 850 °C, weight 420 kg, until 14:00", and those of its routes."""
    parts = (
        load.programme,
        "" if load.temperature is None else f"{load.temperature:.6g} °C",
        load.size,
        "" if load.until is None else f"until {moment(load.until, load.time)}",
    )
    return list(filter(None, (", ".join(filter(None, parts)), *load.route)))


def with_routes(sheet: list[Task]) -> list[Task]:
    """A load then names the step of each job, and its unload where each goes next."""
    stays = defaultdict(list)
    for load in sorted(
        (task for task in sheet if task.steps and task.batch), key=lambda task: task.hours
    ):
        for job, step in zip(load.jobs, load.steps, strict=True):
            stays[job].append((load, step))
    notes: dict[object, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for job, route in stays.items():
        for (load, step), following in zip_longest(route, route[1:]):
            onward = "to run again" if aborted_job(job) else "done"
            if following:
                to, name = following
                onward = f"on to {to.oven} for {_named(name)}, {moment(to.time or to.hours)}"
            if len(route) > 1 or step != ONLY_STEP:
                notes[load.oven, load.batch, Action.LOAD][f"step {step}"].append(job)
            notes[load.oven, load.batch, Action.UNLOAD][onward].append(job)

    def noted(task: Task) -> Task:
        own = notes.get((task.oven, task.batch, task.action), {})
        lines = (
            words + f": {job_list(jobs)}" * (len(jobs) != len(task.jobs))
            for words, jobs in own.items()
        )
        return replace(task, route=tuple(lines)) if own else task

    return list(map(noted, sheet))


def _named(step: str) -> str:
    return f"step {step}" if step.isdecimal() else step


def origin(sheet: Sequence[Task], now: float | None, start: datetime | None) -> str:
    """What tells a printed sheet from the one that replaces it. `now` is the hour of a replan.

    Its code follows from the loads alone, so the workbook, the page and the terminal agree on it.
    """
    hours = now or 0
    made = f"hour {hours:.10g}"
    if times := [(task.time, task.hours) for task in sheet if task.time]:
        time, since = (start, 0) if start else min(times, key=lambda each: abs(each[1] - hours))
        made = (
            f"{moment_at(time.replace(tzinfo=time.tzinfo or UTC), hours - since):%a %Y-%m-%d %H:%M}"
        )
    kind = "First plan, as of" if now is None else "REPLAN of"
    return f"{kind} {made}; code {_code(task for task in sheet if task.load)}"


def _code(loads: Iterable[Task]) -> str:
    facts = sorted((load.oven, seconds(load.hours), sorted(load.jobs)) for load in loads)
    return f"{crc32(ascii(facts).encode()):08X}"[:5]
