"""A plan as the verifier understood it, with every end and pause spelled out."""

import numpy as np

from touaco._model.clock import HOUR
from touaco._model.front import Batch, Schedule
from touaco._model.marks import UNKNOWN_FAMILY
from touaco._model.steps import fill_of
from touaco._verify.check import Audit
from touaco._verify.ledger import Ledger
from touaco._verify.verdict import shown


def schedule_of(found: Audit) -> Schedule:
    batches, verdict = sorted(restated(found.ledger), key=lambda at: at.start), found.verdict
    return Schedule(verdict.makespan, verdict.cost, tuple(batches), found.now, found.earlier_peaks)


def restated(ledger: Ledger) -> list[Batch]:
    """In the ledger's order: by machine, and then by start."""
    batches, instance = ledger.batches, ledger.batches.facts.instance
    costs = np.zeros(len(batches.start) + 1)  # the last is for what no batch bears
    for each in ledger.charges:
        np.add.at(costs, each.batch, each.cost)
    families_matter, loads_wait, found = instance.families_matter, instance.loads_wait, []
    for at, rows in enumerate(np.split(batches.step, batches.first)[1:]):
        steps = [instance.steps[step] for step in rows.tolist()]
        machine, family = instance.machines[batches.machine[at]], steps[0].family
        start, end = int(batches.start[at]) / HOUR, int(batches.end[at]) / HOUR
        fill = fill_of(steps, instance.capacities[batches.machine[at]])
        load = tuple(step.job for step in steps), fill, shown(costs[at])
        is_told = families_matter and family != UNKNOWN_FAMILY and not batches.is_mark[at]
        pause = ledger.pauses.as_stated(at) if ledger.pauses else (None, None, None)
        told = family if is_told else None
        unload = int(batches.unload[at]) / HOUR if loads_wait else None
        names = tuple(step.name for step in steps if instance.has_routes and step.duration)
        began, ended = batches.reported[:, at]
        actual = start if began else None, end if ended else None
        found.append(Batch(machine.name, start, end, *load, *pause, told, unload, names, *actual))
    return found
