"""The batches of a plan, each with its number and its set-up. Times are hours."""

import re
from dataclasses import dataclass, fields
from itertools import count

import numpy as np

from touaco._model.clock import HOUR
from touaco._model.front import Batch
from touaco._verify.check import Audit
from touaco._verify.restating import restated


@dataclass(frozen=True, slots=True, kw_only=True)
class NumberedBatch(Batch):
    """`setup_start` is None if it needs no set-up."""

    number: int | str
    family: str
    setup_start: float | None


def numbered_batches(found: Audit) -> list[NumberedBatch]:
    """In order of their start. They keep the plan's own numbers, and the others count on."""
    batches, pauses, plain = found.ledger.batches, found.ledger.pauses, restated(found.ledger)
    labels = [as_batch_number(str(found.rows[row].batch or "")) for row in batches.first.tolist()]
    unused = count(1 + max((label for label in labels if isinstance(label, int)), default=0))

    def numbered(at: int) -> NumberedBatch:
        known = {each.name: getattr(plain[at], each.name) for each in fields(Batch)}
        known |= {"family": batches.steps_of(at)[0].family, "setup_start": None}
        if pauses and (pauses.end[at] < batches.start[at] or pauses.setup_cost[at]):
            known["setup_start"] = int(pauses.end[at]) / HOUR
        return NumberedBatch(**known, number=labels[at] or next(unused))

    return [numbered(at) for at in np.lexsort((batches.machine, batches.start)).tolist()]


def as_batch_number(label: str) -> int | str:
    """The label itself, unless it is a plain number."""
    return int(label) if re.fullmatch(r"[1-9][0-9]{0,8}", label) else label
