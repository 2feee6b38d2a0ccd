"""From the plan to keep to its past, step by step."""

from collections import defaultdict
from itertools import compress

import numpy as np

from touaco._history.delays import Delays
from touaco._history.earlier import from_the_start, peaks_before_the_start
from touaco._history.ends import (
    doubt_finished_but_listed,
    require_known_ends,
    require_routes_in_order,
)
from touaco._history.ids import require_same_positions, require_same_steps, with_counts_renumbered
from touaco._history.oven import Oven, Pause
from touaco._history.ownership import require_own
from touaco._history.past import OldPlan, Past
from touaco._history.plan import KeptPlan
from touaco._history.replay import Planned, Replay
from touaco._model.clock import HOUR, seconds
from touaco._model.errors import notice
from touaco._model.front import Schedule
from touaco._model.instance import Instance
from touaco._model.limits import as_moment
from touaco._model.marks import UNKNOWN_FAMILY
from touaco._verify.check import examined
from touaco._verify.earlier_peaks import with_earlier_peaks
from touaco._verify.facts import facts_of
from touaco._verify.ledger import Ledger
from touaco._verify.openings import has_happened, openings_of
from touaco._verify.placements import rows_of
from touaco._verify.restating import restated
from touaco._verify.stand_ins import notice_guessed_ends, with_stand_ins
from touaco._verify.stated import Rows, as_reported, stated_batches
from touaco._verify.times import NEVER
from touaco._verify.unpriced import with_unpriced_past


def read_past(instance: Instance, keep: OldPlan | KeptPlan, now: float) -> Past:
    """Raises an `InputError` where the plan and the instance do not tell what has happened."""
    if isinstance(keep, Past):
        return keep.until(instance.horizon)
    plan, now = keep if isinstance(keep, KeptPlan) else KeptPlan.of(keep), as_moment(now, "now")
    starts = (row.actual_start for row in plan.rows if row.actual_start is not None)
    if seconds(now) in map(seconds, starts):  # What is reported for this very moment has begun.
        now += 1 / HOUR
    rows = as_reported(instance, plan.rows)
    require_same_positions(instance, rows, plan.fills, now)
    require_same_steps(instance, rows, now)
    require_own(instance, rows, now)
    rows = with_counts_renumbered(instance, rows, now)
    (delays := Delays(instance, seconds(now))).run(rows, plan)
    peaks = peaks_before_the_start(instance, delays.rows, now, plan.earlier_peaks)
    planned = from_the_start(instance, delays.rows, now)
    whole = with_earlier_peaks(with_unpriced_past(instance, now), peaks)
    rows, replayed = _replayed(instance, _ledger(whole, planned, now), planned)
    require_known_ends(instance, planned, {row.key for row in rows}, now)
    require_routes_in_order(instance, rows, now)
    notice_guessed_ends(instance, planned, now)
    for change in (changes := (*delays.changes, *replayed)):
        notice(change)
    doubt_finished_but_listed(instance, rows, now)

    _notice_guesses(instance, ledger := _ledger(whole, rows, now))
    kept, openings = tuple(compress(restated(ledger), has_happened(ledger))), openings_of(ledger)
    fixed = Schedule(0, 0, (*kept, *(mark for each in openings for mark in each.marks())))
    whole = with_stand_ins(whole, rows_of(fixed), seconds(now), seconds(now))
    planned = [*planned, *delays.held]
    return Past(whole, instance.steps, now, planned, rows, changes, kept, openings, peaks)


def _ledger(instance: Instance, rows: Rows, now: float) -> Ledger:
    """Of the whole old plan, with the jobs that have left the table."""
    whole = with_stand_ins(instance, rows, seconds(now), done_before=NEVER)
    return examined(whole, rows, now).ledger


def _replayed(instance: Instance, ledger: Ledger, rows: Rows) -> tuple[Rows, list[str]]:
    """The `ledger` of these rows gives each batch the times that they leave open."""
    facts, batches, pauses = facts_of(instance), ledger.batches, ledger.pauses
    stated, ovens = stated_batches(instance, rows), facts.machine_index
    happened = [row for batch in stated if batch.oven not in ovens for row in batch.rows]
    known = sorted((at for at in stated if at.oven in ovens), key=lambda at: ovens[at.oven])
    planned, changes = defaultdict(list), []
    for at, (batch, whole) in enumerate(zip(known, restated(ledger), strict=True)):
        hours = whole.rest_start, whole.warm_up_start
        times = [None if each is None else seconds(each) for each in hours]
        setup = 0 if pauses is None else batch.start - int(pauses.end[at])
        family, pause = batches.steps_of(at)[0].family, Pause(whole.rest or "", *times)
        understood = family, pause, setup, batch.start, seconds(whole.end)
        planned[ovens[batch.oven]].append(Planned(batch.rows, batch.steps, str(batch), *understood))
    taken = {row.job for row in rows} | {job.id for job in instance.jobs}
    for index, own in planned.items():
        free = min(0, own[0].start, *(seconds(row.warm_up_start or 0) for row in own[0].rows))
        until = max(batches.now, *(batch.end for batch in own))
        oven = Oven(facts, index, until, free, bool(facts.rests.starts_off[index]))
        (replay := Replay(oven, batches.now, taken)).run(own)
        happened += replay.rows
        changes += replay.changes
    return happened, changes


def _notice_guesses(instance: Instance, ledger: Ledger) -> None:
    batches = ledger.batches
    begun = np.flatnonzero((batches.start < batches.now) & ~batches.is_mark).tolist()
    nameless = [at for at in begun if batches.steps_of(at)[0].family == UNKNOWN_FAMILY]
    if nameless and instance.families_matter:
        more = f", nor that of {len(nameless) - 1:,} more" * (len(nameless) > 1)
        notice(
            f"neither the table nor the plan gives the family of {batches.describe(nameless[-1])}"
            f"{more}; the longest set-up is allowed for after it, and the usual power counts; a "
            "column `family` in the plan would tell"
        )
    is_billed = batches.is_fact & (batches.start >= 0)
    if ledger.pauses is not None and ledger.pauses.was_open[is_billed].any():
        notice("the plan to keep leaves open how the ovens rested, so the cheapest way is assumed")
