"""The plan to keep, as a replan reads it: its past, and what it had in store for the rest."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from touaco._history.plan import KeptPlan, batches_by_oven, listed_length, stated_end
from touaco._history.read import History, history_of
from touaco._model.clock import HOUR, seconds
from touaco._model.front import Schedule
from touaco._model.instance import Instance
from touaco._model.limits import as_moment
from touaco._model.marks import is_mark
from touaco._model.past import Past
from touaco._model.resumed import Draw, Places, with_steps
from touaco._verify.check import examined, notice_excused
from touaco._verify.past import cost_of, draws_of, old_plan_now, read_past
from touaco._verify.placements import Placement
from touaco._verify.restating import schedule_of
from touaco._verify.stand_ins import oven_of
from touaco._verify.verdict import Verdict

OldPlan = Schedule | Iterable[Placement]
_FEE_SHARE = 0.05  # So moving a tenth of the steps must save 0.5 %.


@dataclass(frozen=True)
class Keeping:
    instance: Instance
    history: History
    past: Past

    @classmethod
    def of(cls, instance: Instance, keep: OldPlan | KeptPlan, now: float) -> "Keeping":
        if isinstance(keep, Keeping):
            return keep.until(instance.horizon)
        plan = keep if isinstance(keep, KeptPlan) else KeptPlan.of(keep)
        now = as_moment(now, "now")
        starts = (row.actual_start for row in plan.rows if row.actual_start is not None)
        if seconds(now) in map(seconds, starts):  # What is reported for this very moment has begun.
            now += 1 / HOUR
        history = history_of(instance, plan, now)
        return cls(instance, history, read_past(instance, history.rows, now, history.earlier_peaks))

    def __iter__(self) -> Iterator[Placement]:
        """So that `solve` takes it as its plan to keep, and need not read the past again."""
        return iter(self.history.rows)

    def until(self, horizon: float | None) -> "Keeping":
        if horizon == self.past.instance.horizon:
            return self
        instance = replace(self.past.instance, horizon=horizon)
        return replace(self, past=replace(self.past, instance=instance))

    def priced(self) -> Past:
        return replace(self.past, cost=cost_of(self.past))

    def drawn(self) -> tuple[Draw, ...]:
        return draws_of(self.past)

    def old_plan(self) -> Schedule | None:
        """If it still keeps every rule. What the past has broken is told."""
        notice_excused(found := old_plan_now(self.past, self.history.rows))
        return None if found.verdict.violations else schedule_of(found, self.past.now)

    @cached_property
    def verdict(self) -> Verdict:
        """On the old plan under the present instance. If it has been upset, as it was planned."""
        history, past = self.history, self.past
        verdict = old_plan_now(past, history.rows).verdict
        if history.changes and verdict.violations:
            whole = with_steps(past.instance, self.instance.steps)
            planned = examined(whole, history.planned, past.now).verdict
            return replace(planned, violations=history.changes)
        return verdict

    @cached_property
    def places(self) -> Places:
        """Of the steps that have not begun, or must run again."""
        left = {step.key for step in self.instance.steps}
        left -= {key for batch in self.past.kept for key in batch.keys}
        rows = (row for row in self.history.planned if row.key in left)
        return {row.key: (oven_of(self.instance, row), row.start) for row in rows}

    def moved_in(self, schedule: Schedule) -> int:
        """How many of those steps it gives another oven or start."""
        old = {(key, oven, seconds(start)) for key, (oven, start) in self.places.items()}
        new = {(key, at.machine, seconds(at.start)) for at in schedule.batches for key in at.keys}
        return len(old - new)

    def usual_move_fee(self) -> float:
        """A share of what the old plan has still to pay, over its open steps."""
        if not self.places:
            return 0
        return _FEE_SHARE * abs(self.verdict.cost - cost_of(self.past)) / len(self.places)

    @cached_property
    def deadline(self) -> float | None:
        """The old plan's end, or that of a batch that runs over it. None once that has passed."""
        loads = [row for row in self.history.planned if not is_mark(row.job)]
        ends = [
            stated_end(batch) or batch[0].start + listed_length(self.instance, batch)
            for batches in batches_by_oven(self.instance, loads).values()
            for batch in batches
        ]
        end = max([self.past.makespan, *ends])
        end = min(end, self.instance.horizon or end)
        return end if end > max(self.past.now, 0) else None
