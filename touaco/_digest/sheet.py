"""The run sheet of a plan, and how its loads differ from those of an older plan."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import zip_longest

import numpy as np

from touaco._digest.batches import NumberedBatch, numbered_batches
from touaco._digest.tasks import Action, Task, job_list, moment
from touaco._model.clock import HOUR, moment_at, seconds
from touaco._model.instance import Instance
from touaco._model.job_ids import aborted_job
from touaco._model.machine import OFF
from touaco._model.marks import is_mark
from touaco._model.steps import ONLY_STEP, StepKey
from touaco._verify.check import Audit
from touaco._verify.placements import Placement
from touaco._verify.stated import as_reported, place_of
from touaco._verify.timeline import Periods

Place = tuple[str, int]  # an oven, and the second at which it is loaded
Clock = Callable[[float], datetime | None]
_OF_THE_LOAD = Action.LOAD, Action.END, Action.UNLOAD


class OldLoads:
    """Those of the plan that another replaces."""

    def __init__(self, instance: Instance, rows: Iterable[Placement]) -> None:
        self._start, listed = instance.start, {job.id for job in instance.jobs}
        self.place_of: dict[StepKey, Place] = {}
        self.loads: dict[Place, set[StepKey]] = defaultdict(set)
        for row in as_reported(instance, list(rows)):
            if row.job in listed or not is_mark(row.job):
                self.place_of[row.key] = place = place_of(instance, row)
                self.loads[place].add(row.key)

    def change(self, batch: NumberedBatch) -> str:
        """In a foreman's words; nothing if it has begun, or the old plan has the same load."""
        if batch.has_begun:
            return ""
        keys, before = set(batch.keys), self.loads.get((batch.machine, seconds(batch.start)), set())
        if keys & before:
            sides = {"with": sorted(keys - before), "without": sorted(before - keys)}
            words = [
                f"{word} {job_list(job for job, _ in own)}" for word, own in sides.items() if own
            ]
            return f"now {', and '.join(words)}" if words else ""
        source = self.place_of.get(batch.keys[0])
        if source and self.loads[source] == keys:
            oven, hours = source[0], source[1] / HOUR
            when = moment_at(self._start, hours) if self._start else hours
            return f"moved from {oven}, {moment(when)}"
        return "new load"


def run_sheet(found: Audit, old: OldLoads | None = None) -> list[Task]:
    """By oven, in the instance's order, and then by time. Loads say how they differ from `old`."""
    instance, ledger, by_oven, sheet = found.instance, found.ledger, defaultdict(list), []
    for batch in numbered_batches(found):
        by_oven[batch.lane].append(batch)
    clock = partial(moment_at, instance.start) if instance.start else lambda _: None
    for at, oven in enumerate(instance.machines):
        tasks = oven_sheet(by_oven[at], oven.warm_up is not None, clock, old)
        if oven.starts_warm and not tasks:  # No batch bears the cost of its cool-down.
            cost = float(ledger.cost[ledger.machine == at].sum())
            tasks = [Task(oven.name, 0.0, Action.SWITCH_OFF, cost=cost, time=clock(0))]
        sheet += _with_timers(tasks, at, ledger.batches.facts.staffed)
    return with_routes(sheet)


def oven_sheet(
    batches: Sequence[NumberedBatch], is_heated: bool, clock: Clock, old: OldLoads | None = None
) -> list[Task]:
    """The tasks of one oven. One that sends it to rest has the number of the batch before."""
    tasks: list[Task] = []
    for before, batch in zip([None, *batches], batches, strict=False):
        if batch.start >= 0 or not is_mark(batch.jobs[0]):  # else it is of last week
            tasks += _preparing(batch, before.number if before else None)
        tasks += _loading(batch, clock, old.change(batch) if old else "")
    for last in batches[-1:] if is_heated else ():
        tasks.append(Task(last.machine, last.end, Action.SWITCH_OFF, last.number))
    return sorted((replace(at, time=clock(at.hours)) for at in tasks), key=lambda at: at.hours)


def _preparing(batch: NumberedBatch, before: int | str | None) -> Iterator[Task]:
    oven, rest, is_off = batch.machine, batch.rest, (batch.rest or "").casefold() == OFF
    if rest and batch.rest_start is not None:
        action, name = (Action.SWITCH_OFF, "") if is_off else (Action.STANDBY, rest)
        yield Task(oven, batch.rest_start, action, before, name)
    if rest and batch.warm_up_start is not None:
        action = Action.SWITCH_ON if is_off else Action.WARM_UP
        yield Task(oven, batch.warm_up_start, action, batch.number)
    if batch.setup_start is not None:
        yield Task(oven, batch.setup_start, Action.SET_UP, batch.number, batch.programme)


def _loading(batch: NumberedBatch, clock: Clock, change: str) -> Iterator[Task]:
    oven, number, end, unload = batch.machine, batch.number, batch.end, batch.unload
    load = Task(oven, batch.start, Action.LOAD, number, "", batch.jobs, None, batch.cost)
    if (load := replace(load, stays_ready=batch.rest == "")).mark:
        yield load
        return
    yield replace(
        load,
        fill=batch.fill,
        family=batch.family or "",
        steps=batch.steps,
        is_reported=(batch.actual_start is not None, batch.actual_end is not None),
        programme=batch.programme,
        temperature=batch.temperature,
        size=batch.size,
        until=clock(end) or float(end) if end > batch.start else None,
        change=change,
    )
    if unload is not None and unload > end:
        yield Task(oven, end, Action.END, number)
        yield Task(oven, unload, Action.UNLOAD, number)
    elif end > batch.start:
        yield Task(oven, end, Action.UNLOAD, number)


def _with_timers(tasks: list[Task], oven: int, staffing: Periods) -> list[Task]:
    moments = np.array([seconds(task.hours) for task in tasks], np.int64)
    staffed = staffing.first_moments(np.full_like(moments, oven), moments)
    return [
        replace(task, by_timer=True) if is_unstaffed and task.action not in _OF_THE_LOAD else task
        for task, is_unstaffed in zip(tasks, (staffed > moments).tolist(), strict=True)
    ]


def with_routes(sheet: list[Task]) -> list[Task]:
    """A load then names the step of each job, and its unload where each goes next."""
    stays = defaultdict(list)
    for load in sorted((at for at in sheet if at.steps and at.batch), key=lambda at: at.hours):
        for job, step in zip(load.jobs, load.steps, strict=True):
            stays[job].append((load, step))
    notes: dict[object, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for job, route in stays.items():
        for (load, step), following in zip_longest(route, route[1:]):
            onward = "to run again" if aborted_job(job) else "done"
            if following:
                to, name = following
                name = f"step {name}" if name.isdecimal() else name
                onward = f"on to {to.oven} for {name}, {moment(to.time or to.hours)}"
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
