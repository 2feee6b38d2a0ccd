"""The plan to keep, as a replan reads it: its past, and what it had in store for the rest."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from touaco._model.clock import HOUR, seconds
from touaco._model.front import Batch, EarlierPeaks, Schedule
from touaco._model.instance import Instance
from touaco._model.job_ids import aborted_job
from touaco._model.marks import Opening, is_mark
from touaco._model.resumed import Draw, Places, with_steps
from touaco._model.steps import JobStep, StepKey
from touaco._verify.check import Audit, notice_excused
from touaco._verify.facts import facts_of
from touaco._verify.ledger import Ledger
from touaco._verify.metering import meterings
from touaco._verify.placements import MISSING, Placement, rows_of
from touaco._verify.stated import Rows, oven_of, stated_batches
from touaco._verify.verdict import Verdict, verdict_on

OldPlan = Schedule | Iterable[Placement]
_FEE_SHARE = 0.05  # So moving a tenth of the steps must save 0.5 %.


@dataclass(frozen=True)
class KeptPlan:
    """Its rows, and what else its file says: the fill of each step's batch, and earlier peaks."""

    rows: Rows
    fills: Mapping[StepKey, float] = field(default_factory=dict)
    earlier_peaks: EarlierPeaks = ()
    origins: Sequence[str] = ()  # by row, its place in the file

    @classmethod
    def of(cls, keep: Schedule | Iterable[Placement]) -> "KeptPlan":
        if not isinstance(keep, Schedule):
            return cls(rows_of(keep, "keep"))
        fills = {key: batch.fill for batch in keep.batches for key in batch.keys}
        return cls(rows_of(keep), fills, keep.earlier_peaks)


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

    def __iter__(self) -> Iterator[Placement]:
        """So that `solve` takes it as its plan to keep, and need not read the past again."""
        return iter(self.rows)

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
