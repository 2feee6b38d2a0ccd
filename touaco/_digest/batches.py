"""The batches of a plan, each with its number, its fill and its cost. Times are hours."""

import re
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from touaco._model.clock import HOUR
from touaco._model.front import Batch
from touaco._verify.cheapest import READY
from touaco._verify.check import Audit
from touaco._verify.pauses import Pauses


@dataclass(frozen=True, slots=True, kw_only=True)
class NumberedBatch(Batch):
    """Its `end` is the one that is paid for. `setup_start` is None if it needs no set-up."""

    number: int | str
    family: str
    setup_start: float | None = None


def numbered_batches(found: Audit) -> list[NumberedBatch]:
    """In order of their start. They keep the plan's own numbers, and the others count on."""
    ledger, batches = found.ledger, found.ledger.batches
    costs = np.zeros(len(batches.start) + 1)  # the last is for what no batch bears
    for each in ledger.charges:
        np.add.at(costs, each.batch, each.cost)
    labels = [as_batch_number(str(found.rows[row].batch or "")) for row in batches.first.tolist()]
    unused = count(1 + max((label for label in labels if isinstance(label, int)), default=0))

    def numbered(at: int) -> NumberedBatch:
        machine, jobs = batches.facts.instance.machines[batches.machine[at]], batches.jobs_of(at)
        return NumberedBatch(
            machine.name,
            int(batches.start[at]) / HOUR,
            int(ledger.paid_end[at]) / HOUR,
            tuple(job.id for job in jobs),
            sum(float(job.size) for job in jobs) / float(machine.capacity),
            float(f"{costs[at]:.12g}"),
            number=labels[at] or next(unused),
            family=jobs[0].family,
            **(_pause_before(at, ledger.pauses) if ledger.pauses else {}),
        )

    return [numbered(at) for at in np.lexsort((batches.machine, batches.start)).tolist()]


def as_batch_number(label: str) -> int | str:
    """The label itself, unless it is a plain number."""
    return int(label) if re.fullmatch(r"[1-9][0-9]{0,8}", label) else label


def _pause_before(at: int, pauses: Pauses) -> dict[str, Any]:
    batches, facts = pauses.batches, pauses.batches.facts
    fields: dict[str, Any] = {"rest": ""} if facts.has_rests else {}
    if pauses.rest[at] != READY:
        fields["rest"] = facts.rests.names[batches.machine[at]][pauses.rest[at]]
        fields["rest_start"] = None if batches.from_off[at] else int(pauses.rest_start[at]) / HOUR
        fields["warm_up_start"] = int(pauses.warm_up_start[at]) / HOUR
    if pauses.end[at] < batches.start[at] or pauses.setup_cost[at]:
        fields["setup_start"] = int(pauses.end[at]) / HOUR
    return fields
