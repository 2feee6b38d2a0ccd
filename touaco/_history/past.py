"""The plan to keep, as a replan reads it: its past, and what it had in store for the rest."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, pairwise

import numpy as np

from touaco._history.breakdowns import after_breakdowns
from touaco._history.earlier import from_the_start, peaks_before_the_start
from touaco._history.questions import (
    Fills,
    require_finished_jobs_done,
    require_known_ends,
    require_own,
    require_readiness,
)
from touaco._history.replay import Replay
from touaco._model.clock import HOUR, seconds
from touaco._model.errors import notice
from touaco._model.front import Batch, EarlierPeaks, Schedule
from touaco._model.instance import Instance
from touaco._model.job_ids import aborted_job
from touaco._model.limits import as_moment
from touaco._model.marks import UNKNOWN_FAMILY, Opening, is_mark
from touaco._model.resumed import Draw, Places, with_steps
from touaco._model.steps import JobStep, StepKey
from touaco._verify.carried_over import with_earlier_peaks, with_unpriced_past
from touaco._verify.check import Audit, notice_excused
from touaco._verify.facts import facts_of
from touaco._verify.ledger import Ledger
from touaco._verify.metering import meterings
from touaco._verify.openings import has_happened
from touaco._verify.placements import MISSING, Placement, rows_of
from touaco._verify.stated import (
    Rows,
    as_reported,
    notice_guessed_ends,
    oven_of,
    stated_batches,
    with_stand_ins,
)
from touaco._verify.verdict import Verdict, restated, verdict_on

_FEE_SHARE = 0.05  # So moving a tenth of the steps must save 0.5 %.


@dataclass(frozen=True, eq=False)
class Past:
    """Times are hours."""

    instance: Instance  # with stand-ins for the jobs that are done, and for the marks
    listed: tuple[JobStep, ...]  # the steps of the table
    now: float
    planned: Rows  # the old plan
    rows: Rows  # as they have happened, or still may
    changes: tuple[str, ...]  # where these two differ, in sentences
    kept: tuple[Batch, ...]
    openings: tuple[Opening, ...]  # by machine
    earlier_peaks: EarlierPeaks  # which the instance already counts

    def until(self, horizon: float | None) -> "Past":
        if horizon == self.instance.horizon:
            return self
        return replace(self, instance=replace(self.instance, horizon=horizon))

    @property
    def makespan(self) -> float:
        return max((each.end for each in self.kept if each.end > each.start), default=0)

    @cached_property
    def cost(self) -> float:
        ledger = self._up_to_openings()
        return verdict_on(ledger, next(meterings(ledger), None), ()).cost

    def drawn(self) -> tuple[Draw, ...]:
        ledger = self._up_to_openings()
        draws = np.column_stack((ledger.begin / HOUR, ledger.end / HOUR, ledger.power))
        return tuple(map(tuple, draws[ledger.power > 0].tolist()))

    def _up_to_openings(self) -> Ledger:
        """Whether an oven that is ready cools down then is for the replan to decide."""
        ledger = self.continued(()).ledger
        is_open = np.array([at.resting is None and not at.is_spent for at in self.openings])
        undecided = ledger.cooling_off[is_open[ledger.machine[ledger.cooling_off]]]
        ledger.power[undecided] = ledger.cost[undecided] = 0
        return ledger

    def continued(self, batches: Sequence[Batch]) -> Audit:
        """The whole plan with these new batches, which are in order of their start."""
        whole = list(self.kept)
        for each in self.openings:
            whole += each.continued([at for at in batches if at.machine == each.machine])
        return Audit(self.instance, Schedule(0, 0, tuple(whole)), self.now, self.earlier_peaks)

    def old_schedule(self) -> Schedule | None:
        """If it still keeps every rule. What the past has broken is told."""
        notice_excused(found := self._old_plan())
        return None if found.verdict.violations else found.schedule

    def _old_plan(self) -> Audit:
        """Under the present instance, and without the jobs that were dropped."""
        known = facts_of(self.instance).step_index
        rows = [replace(row, end=None) for row in self.rows if is_mark(row.job) or row.key in known]
        found = Audit(self.instance, rows, self.now, self.earlier_peaks)
        if len(rows) < len(self.rows) and found.openings != self.openings:
            faults = *found.verdict.violations, "an oven has waited for a batch that left the table"
            found.verdict = replace(found.verdict, violations=faults)
        return found

    @cached_property
    def verdict(self) -> Verdict:
        """On the old plan under the present instance. If it has been upset, as it was planned."""
        verdict = self._old_plan().verdict
        if self.changes and verdict.violations:
            planned = Audit(with_steps(self.instance, self.listed), self.planned, self.now)
            return replace(planned.verdict, violations=self.changes)
        return verdict

    @cached_property
    def places(self) -> Places:
        """Of the steps that have not begun, or must run again."""
        left = {step.key for step in self.listed} - {key for at in self.kept for key in at.keys}
        rows = (row for row in self.planned if row.key in left)
        return {row.key: (oven_of(self.instance, row), row.start) for row in rows}

    def frozen_places(self, freeze: float | None) -> Places:
        """Of the steps that have not begun, and were to begin before then."""
        if freeze is None or freeze <= self.now:
            return {}
        aborted = {(aborted_job(job), step) for batch in self.kept for job, step in batch.keys}
        places = (each for each in self.places.items() if each[0] not in aborted)
        return {key: place for key, place in places if seconds(place[1]) < seconds(freeze)}

    def why_not(self, frozen: Places) -> Iterator[str]:
        """The faults that the plan has if these steps stay, whatever becomes of the others."""
        facts = facts_of(self.instance)
        rows = [Placement(job, at, oven, step=step) for (job, step), (oven, at) in frozen.items()]
        placed = {*frozen, *(key for batch in self.kept for key in batch.keys)}
        for before, step in pairwise([self.listed[0], *self.listed]):
            if step.key in frozen:
                oven, start = frozen[step.key]
                what = f"{step.label} on {oven!r} from {facts.when(seconds(start))}"
                if seconds(start) < seconds(self.now):
                    yield f"{what} has not begun: {'; '.join(self.changes)}"
                elif step.follows and before.key not in placed:
                    yield f"{what} follows its step {before.name!r}, which is still to plan"
        on_grid = replace(self.instance, slot=facts.slot / HOUR)
        found = Audit(on_grid, [*rows, *rows_of(Schedule(0, 0, self.kept))], self.now)
        yield from (fault for fault in found.verdict.violations if MISSING not in fault)

    def moved_in(self, schedule: Schedule) -> list[StepKey]:
        """Those steps to which it gives another oven or start."""
        new = {(key, at.machine, seconds(at.start)) for at in schedule.batches for key in at.keys}
        old = self.places.items()
        return [key for key, (oven, start) in old if (key, oven, seconds(start)) not in new]

    def usual_move_fee(self) -> float:
        """A share of what the old plan has still to pay, over its open steps."""
        if not self.places:
            return 0
        return _FEE_SHARE * abs(self.verdict.cost - self.cost) / len(self.places)

    @cached_property
    def deadline(self) -> float | None:
        """The old plan's end, or that of a batch that runs over it. None once that has passed."""
        loads = (at for at in stated_batches(self.instance, self.planned) if not at.is_mark)
        end = max([self.makespan, *((at.stated_end or at.listed_end) / HOUR for at in loads)])
        end = min(end, self.instance.horizon or end)
        return end if end > max(self.now, 0) else None


OldPlan = Schedule | Iterable[Placement] | Past  # A past that is read need not be read again.


def read_past(
    instance: Instance,
    keep: OldPlan,
    now: float,
    fills: Fills | None = None,
    peaks: EarlierPeaks = (),
    origins: Sequence[str] = (),
) -> Past:
    """Raises an `InputError` where the plan and the instance do not tell what has happened.

    A file also tells the fill of each step's batch, earlier peaks, and where it has each row.
    """
    if isinstance(keep, Past):
        return keep.until(instance.horizon)
    stated, now = rows_of(keep, "keep"), as_moment(now, "now")
    if isinstance(keep, Schedule):
        fills, peaks = {key: at.fill for at in keep.batches for key in at.keys}, keep.earlier_peaks
    starts = (row.actual_start for row in stated if row.actual_start is not None)
    if seconds(now) in map(seconds, starts):  # What is reported for this very moment has begun.
        now += 1 / HOUR
    planned, second = as_reported(instance, stated), seconds(now)
    require_own(instance, planned, fills or {}, now)
    replay = Replay(instance, planned, stated, origins, second)
    require_finished_jobs_done(instance, planned, replay.rows, second)
    peaks = peaks_before_the_start(instance, replay.rows, second, peaks)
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
