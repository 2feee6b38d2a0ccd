"""The plan to keep, as a replan reads it: its past, and what it had in store for the rest."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from touaco._model.clock import HOUR, seconds
from touaco._model.front import Batch, EarlierPeaks, Schedule
from touaco._model.instance import Instance
from touaco._model.marks import Opening, is_mark
from touaco._model.resumed import Draw, Places, with_steps
from touaco._model.steps import JobStep, StepKey
from touaco._verify.check import Audit, examined, notice_excused
from touaco._verify.facts import facts_of
from touaco._verify.ledger import Ledger
from touaco._verify.metering import meterings
from touaco._verify.openings import openings_of
from touaco._verify.placements import Placement
from touaco._verify.restating import schedule_of
from touaco._verify.stated import Rows, oven_of, stated_batches
from touaco._verify.verdict import Verdict, verdict_on

OldPlan = Schedule | Iterable[Placement]
_FEE_SHARE = 0.05  # So moving a tenth of the steps must save 0.5 %.


@dataclass(frozen=True)
class Past:
    """Times are hours. The rows go by the ids that the jobs have now."""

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
        charges = self._up_to_openings().charges
        draws = np.hstack([(at.begin / HOUR, at.end / HOUR, at.power) for at in charges]).T
        return tuple(map(tuple, draws[draws[:, 2] > 0].tolist()))

    def _up_to_openings(self) -> Ledger:
        """Whether an oven that is ready cools down then is for the replan to decide."""
        ledger = self.continued(()).ledger
        last = ledger.cooling_off
        is_settled = [at.resting is not None or at.is_spent for at in self.openings]
        kept = np.take(is_settled, last.machine)
        cooled = replace(last, power=last.power * kept, cost=last.cost * kept)
        ledger.charges = [cooled if each is last else each for each in ledger.charges]
        return ledger

    def continued(self, batches: Sequence[Batch]) -> Audit:
        """The whole plan with these new batches, which are in order of their start."""
        whole = list(self.kept)
        for each in self.openings:
            whole += each.continued([at for at in batches if at.machine == each.machine])
        return examined(self.instance, Schedule(0, 0, tuple(whole)), self.now, self.earlier_peaks)

    def old_schedule(self) -> Schedule | None:
        """If it still keeps every rule. What the past has broken is told."""
        notice_excused(found := self._old_plan())
        return None if found.verdict.violations else schedule_of(found)

    def _old_plan(self) -> Audit:
        """Under the present instance, and without the jobs that were dropped."""
        known = facts_of(self.instance).step_index
        rows = [replace(row, end=None) for row in self.rows if is_mark(row.job) or row.key in known]
        found = examined(self.instance, rows, self.now, self.earlier_peaks)
        if len(rows) < len(self.rows) and openings_of(found.ledger) != self.openings:
            faults = *found.verdict.violations, "an oven has waited for a batch that left the table"
            return replace(found, verdict=replace(found.verdict, violations=faults))
        return found

    @cached_property
    def verdict(self) -> Verdict:
        """On the old plan under the present instance. If it has been upset, as it was planned."""
        verdict = self._old_plan().verdict
        if self.changes and verdict.violations:
            planned = examined(with_steps(self.instance, self.listed), self.planned, self.now)
            return replace(planned.verdict, violations=self.changes)
        return verdict

    @cached_property
    def places(self) -> Places:
        """Of the steps that have not begun, or must run again."""
        left = {step.key for step in self.listed} - {key for at in self.kept for key in at.keys}
        rows = (row for row in self.planned if row.key in left)
        return {row.key: (oven_of(self.instance, row), row.start) for row in rows}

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
