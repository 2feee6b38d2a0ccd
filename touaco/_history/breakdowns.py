"""Down time that the old plan did not know of ends what the oven is doing. Times are seconds."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from touaco._model.arrays import Longs
from touaco._model.clock import HOUR, seconds
from touaco._model.instance import Instance
from touaco._model.job_ids import aborted_id
from touaco._model.marks import NO_LOAD, SWITCHED_OFF
from touaco._verify.batches import named
from touaco._verify.check import Audit
from touaco._verify.pauses import Pauses
from touaco._verify.placements import Placement, without_pause
from touaco._verify.stated import Rows
from touaco._verify.timeline import NEVER


def after_breakdowns(instance: Instance, found: Audit) -> tuple[Rows, list[str]]:
    """The rows that are left, and a sentence for each change.

    The oven is then off. It has followed the plan again only from its next batch that has begun.
    """
    batches, pauses, facts = found.ledger.batches, found.ledger.pauses, found.ledger.batches.facts
    taken = {row.job for row in found.rows} | {job.id for job in instance.jobs}
    is_aborted, (down, _) = facts.down.met_by(batches.machine, batches.start, batches.end)
    cuts = _cuts(pauses) if pauses else np.full_like(down, NEVER)
    rows, changes, is_broken = list[Placement](), [], False
    for at, edges in enumerate(pairwise([*batches.first.tolist(), len(found.rows)])):
        own, steps = found.rows[slice(*edges)], batches.steps_of(at)
        was_broken = is_broken and batches.follows[at]
        is_broken = was_broken or cuts[at] < NEVER
        if batches.is_mark[at] or batches.start[at] >= batches.now:
            if pauses and is_broken and not was_broken:
                oven, when = instance.machines[batches.machine[at]], facts.when(cuts[at])
                changes.append(f"{oven.name!r} cannot be made ready as planned, from {when} on")
                rows += (marks := _marks(pauses, at, int(cuts[at])) if oven.warm_up else [])
                if marks and seconds(marks[0].start) >= batches.now:  # The rest is still to come.
                    own, is_broken = list(map(without_pause, own)), False
            rows += [] if is_broken else own
            continue
        own = list(map(without_pause, own)) if is_broken else own
        if is_broken := bool(is_aborted[at]):
            names = {step.job: aborted_id(step.job, taken) for step in steps if step.size}
            again = f"{named([*names])} must run again" if names else "its jobs have left the table"
            ends = f"ends at {facts.when(down[at])}, when the oven goes down"
            changes.append(f"{batches.describe(at)} {ends}; {again}")
            own = [replace(row, job=names.get(row.job, row.job), actual_end=None) for row in own]
            own = [replace(row, end=down[at] / HOUR, family=steps[0].family) for row in own]
        elif not any(step.size for step in steps):  # Its end may be a guess, which must not shift.
            own = [replace(row, end=batches.end[at] / HOUR) for row in own]
        rows += own
    return rows, changes


def _cuts(pauses: Pauses) -> Longs:
    """By batch, when down time first meets a part of its pause that has begun; or NEVER."""
    batches, facts, now = pauses.batches, pauses.batches.facts, pauses.batches.now
    # A standby is kept only for a batch that can still run.
    standby_end = np.where(pauses.warm_up_start < now, pauses.warm_up_start, batches.end)
    in_standby = (pauses.rest > 0) & (standby_end > pauses.cooled * batches.switches_off)
    parts = (
        (facts.off, pauses.begin, pauses.rest_start.clip(max=now)),
        (facts.off, pauses.rest_start, np.where(in_standby, standby_end, pauses.rest_start)),
        (facts.down, pauses.warm_up_start, pauses.warmed),
        (facts.off, pauses.warmed, pauses.end.clip(max=now)),
        (facts.down, pauses.end, batches.start),
    )
    cuts = np.where(pauses.has_no_room & (pauses.warm_up_start < now), pauses.begin, NEVER)
    for periods, begin, end in parts:
        is_met, (down, _) = periods.met_by(batches.machine, begin, end)
        cuts = np.where(is_met & (begin < now), cuts.clip(max=np.maximum(down, begin)), cuts)
    return np.where(batches.start < 0, NEVER, cuts)


def _marks(pauses: Pauses, at: int, cut: int) -> list[Placement]:
    """The mark that bears a pause as far as it came before the cut, if it needs one."""
    batches, facts, now = pauses.batches, pauses.batches.facts, pauses.batches.now
    rest, rest_start, warm_up_start = (column[at] for column in pauses.as_stated())
    oven = facts.instance.machines[machine := int(batches.machine[at])].name
    if not (batches.from_off[at] or (rest and pauses.rest_start[at] < min(cut, now))):
        rest, rest_start, warm_up_start = "", None, None
    elif pauses.warm_up_start[at] >= min(cut, now):
        off = max(min(cut, now + -now % facts.slot), pauses.cooled[at]) / HOUR
        mark = Placement(SWITCHED_OFF, off, oven, None, None, rest, rest_start)
        return [] if batches.from_off[at] else [mark]
    elif cut < pauses.warmed[at] and not facts.off.between(machine, cut, cut + 1):
        cut = min(cut, now - 1)  # Half warmed up, it must not pass for ready at `now`.
    mark = Placement(NO_LOAD, cut / HOUR, oven, None, None, rest, rest_start, warm_up_start)
    return [mark] if cut > pauses.begin[at] else []
