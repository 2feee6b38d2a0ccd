"""Verifying and pricing any one plan, a planner's own too."""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from touaco._model.clock import seconds
from touaco._model.errors import notice
from touaco._model.front import EarlierPeaks, Schedule
from touaco._model.instance import Instance
from touaco._model.limits import as_moment, require_type
from touaco._model.marks import Opening
from touaco._verify.batches import Batches
from touaco._verify.carried_over import with_earlier_peaks, with_unpriced_past
from touaco._verify.facts import facts_of
from touaco._verify.ledger import Fault, Ledger
from touaco._verify.metering import meterings
from touaco._verify.openings import opening_of
from touaco._verify.placements import (
    Placement,
    end_faults,
    label_faults,
    rests_in,
    roll_call,
    rows_of,
)
from touaco._verify.stated import as_reported, notice_guessed_ends, oven_of, with_stand_ins
from touaco._verify.timeline import NEVER, to_seconds
from touaco._verify.verdict import Verdict, restated, verdict_on

_EXCUSES_SHOWN = 5


class Audit:
    """A verdict on one plan, and what lies behind it. Making one gives no notice.

    The given instance counts the `earlier_peaks` already. The audit's own has stand-ins for the
    steps that are done. `rows` are those of the ledger's batches.
    """

    def __init__(
        self,
        instance: Instance,
        placements: Schedule | Iterable[Placement],
        now: float | None = None,
        earlier_peaks: EarlierPeaks = (),
    ) -> None:
        every_row, second = rows_of(placements), -NEVER if now is None else seconds(now)
        self.instance = with_stand_ins(instance, every_row, second, done_before=second)
        self.now, self.earlier_peaks, facts = now, earlier_peaks, facts_of(self.instance)
        rows = [row for row in every_row if oven_of(instance, row) in facts.machine_index]
        rows = [row for row in rows if row.key in facts.step_index]
        step = np.array([facts.step_index[row.key] for row in rows], np.int64)
        oven = np.array([facts.machine_index[oven_of(instance, row)] for row in rows], np.int64)
        batches = Batches(facts, 0 * step, step, oven, to_seconds(at.start for at in rows), second)
        self.rows = rows = [rows[index] for index in batches.order.tolist()]
        reports = [(row.actual_start is not None, row.actual_end is not None) for row in rows]
        overlaps = batches.take_reports(np.array(reports, bool).reshape(-1, 2).T)
        self.ledger = Ledger(batches, rests_in(batches, rows))
        self.metering = next(meterings(self.ledger), None)
        faults = [Fault(0, batches.start[at], fault, False) for at, fault in overlaps]
        faults += self.ledger.faults([*label_faults(batches, rows), *end_faults(batches, rows)])
        faults = sorted([*faults, *self._limit_faults()], key=lambda fault: fault.moment)
        self.excused = tuple(at.sentence for at in faults if at.is_excused and at.moment >= 0)
        broken = *roll_call(facts, every_row), *(at.sentence for at in faults if not at.is_excused)
        self.verdict = verdict_on(self.ledger, self.metering, broken)

    def _limit_faults(self) -> Iterator[Fault]:
        """Where no oven draws once a replan has taken that oven over, they are of the past."""
        if self.metering and (is_planned := self.metering.passes_limit).any():
            if self.now is not None:
                taken = [NEVER if at.is_spent else seconds(at.since) for at in self.openings]
                (later,) = meterings(self.ledger, np.take(taken, self.ledger.machine))
                is_planned = later.ovens > 0
            yield from (Fault(0, *each, False) for each in self.metering.faults(is_planned))
            yield from (Fault(0, *each, True) for each in self.metering.faults(~is_planned))

    @property
    def openings(self) -> tuple[Opening, ...]:
        """By machine."""
        return tuple(opening_of(self.ledger, at) for at in range(len(self.instance.machines)))

    @cached_property
    def schedule(self) -> Schedule:
        batches, verdict = sorted(restated(self.ledger), key=lambda at: at.start), self.verdict
        return Schedule(verdict.makespan, verdict.cost, (*batches,), self.now, self.earlier_peaks)

    @property
    def chose_rests(self) -> bool:
        """Whether the plan left some pause open, from the start on."""
        pauses, batches = self.ledger.pauses, self.ledger.batches
        return pauses is not None and bool(pauses.was_open[batches.start >= 0].any())


def check(
    instance: Instance, placements: Schedule | Iterable[Placement], *, now: float | None = None
) -> Verdict:
    """Verify and price any plan, in O(n log n).

    Rules, ends and costs are those of the true times. A pause that the plan leaves open takes the
    cheapest energy, with a `Notice`. A default horizon is not enforced.

    What is reported, or began before `now`, is a fact: its jobs may have left the instance, and its
    faults are a `Notice`, unless its oven was busy or down, or its previous step had not ended.
    A replanned `Schedule` brings its own `now`.
    """
    return audit(instance, placements, now).verdict


def audit(
    instance: Instance,
    placements: Schedule | Iterable[Placement],
    now: float | None = None,
    earlier_peaks: EarlierPeaks = (),
) -> Audit:
    require_type(instance, Instance, "instance")
    if isinstance(placements, Schedule):
        now, earlier_peaks = placements.now if now is None else now, placements.earlier_peaks
    rows = as_reported(instance, rows_of(placements))
    if now is not None:
        instance = with_unpriced_past(instance, now := as_moment(now, "now"))
        notice_guessed_ends(instance, rows, now)
    found = Audit(with_earlier_peaks(instance, earlier_peaks), rows, now, earlier_peaks)
    notice_excused(found)
    if found.chose_rests:
        notice(
            "the plan leaves open how the ovens rest, so its pauses take the cheapest energy"
            + " at the tariff, whatever that does to the site's limit and peaks"
            * bool(found.metering)
        )
    return found


def notice_excused(found: Audit) -> None:
    batches = found.ledger.batches
    if (batches.is_fact & (batches.start < 0)).any():
        start = batches.facts.when(0)
        notice(f"what the ovens drew before the start, {start}, counts in no cost and no peak")
    for fault in found.excused[:_EXCUSES_SHOWN]:
        notice(f"kept, since it lies in the past: {fault}")
    if (more := len(found.excused) - _EXCUSES_SHOWN) > 0:
        notice(f"kept, since they lie in the past: {more:,} more such faults")
