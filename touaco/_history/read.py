"""From the plan to keep to its past, step by step."""

from itertools import compress

import numpy as np

from touaco._history.breakdowns import after_breakdowns
from touaco._history.earlier import from_the_start, peaks_before_the_start
from touaco._history.past import KeptPlan, OldPlan, Past
from touaco._history.questions import (
    require_finished_jobs_done,
    require_known_ends,
    require_own,
    require_readiness,
)
from touaco._history.replay import Replay
from touaco._model.clock import HOUR, seconds
from touaco._model.errors import notice
from touaco._model.front import Schedule
from touaco._model.instance import Instance
from touaco._model.limits import as_moment
from touaco._model.marks import UNKNOWN_FAMILY
from touaco._verify.carried_over import with_earlier_peaks, with_unpriced_past
from touaco._verify.check import Audit
from touaco._verify.ledger import Ledger
from touaco._verify.openings import has_happened
from touaco._verify.placements import rows_of
from touaco._verify.stated import Rows, as_reported, notice_guessed_ends, with_stand_ins
from touaco._verify.verdict import restated


def read_past(instance: Instance, keep: OldPlan | KeptPlan, now: float) -> Past:
    """Raises an `InputError` where the plan and the instance do not tell what has happened."""
    if isinstance(keep, Past):
        return keep.until(instance.horizon)
    plan, now = keep if isinstance(keep, KeptPlan) else KeptPlan.of(keep), as_moment(now, "now")
    starts = (row.actual_start for row in plan.rows if row.actual_start is not None)
    if seconds(now) in map(seconds, starts):  # What is reported for this very moment has begun.
        now += 1 / HOUR
    planned, second = as_reported(instance, plan.rows), seconds(now)
    require_own(instance, planned, plan.fills, now)
    replay = Replay(instance, planned, plan, second)
    require_finished_jobs_done(instance, planned, replay.rows, second)
    peaks = peaks_before_the_start(instance, replay.rows, second, plan.earlier_peaks)
    planned, rows = (from_the_start(instance, each, second) for each in (planned, replay.rows))
    require_known_ends(instance, rows, second)
    whole = with_earlier_peaks(with_unpriced_past(instance, now), peaks)
    notice_guessed_ends(instance, rows, now)

    def with_all_jobs(rows: Rows) -> Audit:
        return Audit(with_stand_ins(whole, rows, second), rows, now)

    rows, breakdowns = after_breakdowns(instance, with_all_jobs(rows))
    require_readiness(instance, rows, now)
    for change in (changes := (*replay.changes, *breakdowns)):
        notice(change)
    _notice_guesses(instance, ledger := (found := with_all_jobs(rows)).ledger)
    kept, openings = tuple(compress(restated(ledger), has_happened(ledger))), found.openings
    fixed = Schedule(0, 0, (*kept, *(mark for each in openings for mark in each.marks())))
    whole = with_stand_ins(whole, rows_of(fixed), second, done_before=second)
    return Past(whole, instance.steps, now, planned, rows, changes, kept, openings, peaks)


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
