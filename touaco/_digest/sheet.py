"""The run sheet of a verified plan."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from touaco._digest.batches import NumberedBatch, numbered_batches
from touaco._digest.changes import OldLoads
from touaco._digest.notes import with_routes
from touaco._digest.tasks import Action, Task, in_order, tasks_around
from touaco._model.clock import moment_at, seconds
from touaco._verify.check import Audit
from touaco._verify.timeline import Periods

_OF_THE_LOAD = Action.LOAD, Action.END, Action.UNLOAD


def run_sheet(found: Audit, old: OldLoads | None = None) -> list[Task]:
    """By oven, in the instance's order, and then by time. Loads say how they differ from `old`."""
    instance, ledger = found.instance, found.ledger
    start, by_oven = instance.start, defaultdict(list)
    for batch in numbered_batches(found):
        by_oven[batch.machine].append(batch)
    sheet, has_families = [], instance.families_matter
    for at, oven in enumerate(instance.machines):
        tasks = [task for each in by_oven[oven.name] for task in _tasks_of(each, has_families, old)]
        if oven.warm_up and tasks:
            tasks.append(Task(oven.name, by_oven[oven.name][-1].end, Action.SWITCH_OFF))
        elif oven.warm_up and oven.starts_warm:  # no batch bears this cost
            cost = float(ledger.cost[ledger.machine == at].sum())
            tasks.append(Task(oven.name, 0.0, Action.SWITCH_OFF, cost=cost))
        tasks = in_order(tasks, lambda hours: start and moment_at(start, hours))
        sheet += _with_timers(tasks, at, found.ledger.batches.facts.staffed)
    return with_routes(sheet)


def _tasks_of(batch: NumberedBatch, has_family: bool, old: OldLoads | None) -> Iterator[Task]:
    oven, number, setup = batch.machine, batch.number, None
    if batch.setup_start is not None:
        setup = Task(oven, batch.setup_start, Action.SET_UP, number, batch.family)
    load = Task(oven, batch.start, Action.LOAD, number, "", batch.jobs, batch.fill, batch.cost)
    load = replace(load, stays_ready=batch.rest == "", family=batch.family * has_family)
    if load.load:
        load = replace(
            load,
            steps=batch.steps,
            is_reported=(batch.actual_start is not None, batch.actual_end is not None),
            programme=batch.programme,
            temperature=batch.temperature,
            size=batch.size,
            change=old.change(batch) if old else "",
        )
    pause = batch.rest, batch.rest_start, batch.warm_up_start
    return tasks_around(load, batch.end, batch.unload, *pause, setup)


def _with_timers(tasks: list[Task], oven: int, staffing: Periods) -> list[Task]:
    moments = np.array([seconds(task.hours) for task in tasks], np.int64)
    staffed = staffing.first_moments(np.full_like(moments, oven), moments)
    return [
        replace(task, by_timer=True) if is_unstaffed and task.action not in _OF_THE_LOAD else task
        for task, is_unstaffed in zip(tasks, (staffed > moments).tolist(), strict=True)
    ]
