"""Verifying and pricing any one plan, a planner's own too."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from touaco._model.clock import seconds
from touaco._model.errors import notice
from touaco._model.front import EarlierPeaks, Schedule
from touaco._model.instance import Instance
from touaco._model.limits import as_moment, require_type
from touaco._verify.batches import Batches
from touaco._verify.earlier_peaks import with_earlier_peaks
from touaco._verify.facts import facts_of
from touaco._verify.ledger import Ledger
from touaco._verify.metering import Metering, drawing_after, meterings
from touaco._verify.placements import Placement, end_faults, label_faults, roll_call, rows_of
from touaco._verify.rules import cannot_have_run, faults_of
from touaco._verify.stand_ins import notice_guessed_ends, with_stand_ins
from touaco._verify.stated import as_reported, oven_of
from touaco._verify.stated_rests import rests_in
from touaco._verify.times import NEVER, to_seconds
from touaco._verify.unpriced import with_unpriced_past
from touaco._verify.verdict import Verdict, verdict_on

_EXCUSES_SHOWN = 5


@dataclass(frozen=True)
class Audit:
    """A verdict, and what lies behind it. `rows` are those of the ledger's batches."""

    verdict: Verdict
    ledger: Ledger
    rows: list[Placement]
    metering: Metering | None
    excused: tuple[str, ...]  # the faults of what began before `now`
    now: float | None
    earlier_peaks: EarlierPeaks

    @property
    def instance(self) -> Instance:
        """With stand-ins for the steps that are done and have left it."""
        return self.ledger.batches.facts.instance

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
    found = examined(with_earlier_peaks(instance, earlier_peaks), rows, now, earlier_peaks)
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


def examined(
    instance: Instance,
    placements: Schedule | Iterable[Placement],
    now: float | None,
    earlier_peaks: EarlierPeaks = (),
) -> Audit:
    """Without a notice. The instance counts the `earlier_peaks` already."""
    every_row, second = rows_of(placements), -NEVER if now is None else seconds(now)
    facts = facts_of(with_stand_ins(instance, every_row, second, done_before=second))
    rows = [
        row
        for row in every_row
        if row.key in facts.step_index and oven_of(instance, row) in facts.machine_index
    ]
    step = np.array([facts.step_index[row.key] for row in rows], np.int64)
    machine = np.array([facts.machine_index[oven_of(instance, row)] for row in rows], np.int64)
    batches = Batches(facts, 0 * step, step, machine, to_seconds(row.start for row in rows), second)
    rows = [rows[index] for index in batches.order.tolist()]
    reports = [(row.actual_start is not None, row.actual_end is not None) for row in rows]
    overlaps = list(batches.take_reports(np.array(reports, bool).reshape(-1, 2).T))
    rests, rest_faults = rests_in(batches, rows)
    ledger = Ledger(batches, rests)
    faults = [*label_faults(batches, rows), *faults_of(batches, ledger.priced_until)]
    faults += [*end_faults(batches, to_seconds(row.end for row in rows)), *rest_faults]
    is_excused = batches.is_fact & ~cannot_have_run(batches)
    found = [(batches.start[at], fault, False) for at, fault in overlaps]
    found += [(batches.start[at], fault, is_excused[at]) for at, fault in faults]
    found += [each[1:] for each in ledger.faults()]
    if (metering := next(meterings(ledger), None)) and metering.passes_limit.any():
        is_planned = metering.passes_limit if now is None else drawing_after(ledger, metering.meter)
        found += [(*each, False) for each in metering.faults(is_planned)]
        found += [(*each, True) for each in metering.faults(~is_planned)]
    found.sort(key=lambda each: each[0])
    violations = (
        *roll_call(facts, every_row),
        *(fault for _, fault, is_past in found if not is_past),
    )
    excused = tuple(fault for moment, fault, is_past in found if is_past and moment >= 0)
    verdict = verdict_on(ledger, metering, violations)
    return Audit(verdict, ledger, rows, metering, excused, now, earlier_peaks)
