"""The batches of a plan, each with its number and its set-up. Times are hours."""

import re
from dataclasses import dataclass
from itertools import count, zip_longest

import numpy as np

from touaco._model.clock import HOUR
from touaco._model.front import Batch
from touaco._model.instance import Instance
from touaco._model.marks import UNKNOWN_FAMILY
from touaco._model.resumed import fields_of
from touaco._model.steps import JobStep
from touaco._verify.check import Audit
from touaco._verify.verdict import restated


@dataclass(frozen=True, slots=True, kw_only=True)
class NumberedBatch(Batch):
    """A schedule file alone tells its number, and perhaps not even its end, fill and cost."""

    number: int | str
    lane: int = 0  # its oven's place in the instance
    programme: str = ""  # its family, if that is known
    setup_start: float | None = None
    has_begun: bool = False  # before the moment of a replan
    temperature: float | None = None  # the middle of the range that suits all its steps
    size: str = ""  # such as "weight 420 kg, baskets 3"
    late_jobs: tuple[str, ...] = ()  # that end with it


def numbered_batches(found: Audit) -> list[NumberedBatch]:
    """In order of their start. They keep the plan's own numbers, and the others count on."""
    batches, pauses, plain = found.ledger.batches, found.ledger.pauses, restated(found.ledger)
    labels = [as_batch_number(str(found.rows[row].batch or "")) for row in batches.first.tolist()]
    unused = count(1 + max((label for label in labels if isinstance(label, int)), default=0))
    late = {found.instance.steps[at].key for at in batches.step[found.ledger.late_rows].tolist()}

    def numbered(at: int) -> NumberedBatch:
        steps = batches.steps_of(at)
        has_setup = pauses and (pauses.end[at] < batches.start[at] or pauses.setup_cost[at])
        return NumberedBatch(
            **fields_of(plain[at]),
            programme="" if steps[0].family == UNKNOWN_FAMILY else steps[0].family,
            number=labels[at] or next(unused),
            lane=int(batches.machine[at]),
            setup_start=int(pauses.end[at]) / HOUR if pauses and has_setup else None,
            has_begun=bool(batches.is_fact[at]),
            temperature=_temperature(steps),
            size=_size(steps, batches.facts.instance),
            late_jobs=tuple(step.job for step in steps if step.key in late),
        )

    return [numbered(at) for at in np.lexsort((batches.machine, batches.start)).tolist()]


def _temperature(steps: list[JobStep]) -> float | None:
    if not (ranges := [step.temperature for step in steps if step.temperature]):
        return None
    return (max(low for low, _ in ranges) + min(high for _, high in ranges)) / 2


def _size(steps: list[JobStep], instance: Instance) -> str:
    """Nothing if a job has left the table, and with it its size."""
    if not all(any(step.size) for step in steps):
        return ""
    sums = (sum(map(float, parts)) for parts in zip(*(step.size for step in steps), strict=True))
    parts = zip_longest(instance.size_names or ("size",), sums, instance.size_units, fillvalue="")
    return ", ".join(f"{name} {total:.10g} {unit}".strip() for name, total, unit in parts if total)


def as_batch_number(label: str) -> int | str:
    """The label itself, unless it is a plain number."""
    return int(label) if re.fullmatch(r"[1-9][0-9]{0,8}", label) else label
