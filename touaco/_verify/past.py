"""Reads an old plan for a replan: what has happened, what that cost, and whether the rest holds."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from touaco._model.clock import HOUR, seconds
from touaco._model.errors import notice
from touaco._model.front import EarlierPeaks, Schedule
from touaco._model.instance import Instance
from touaco._model.marks import UNKNOWN_FAMILY, is_mark
from touaco._model.past import Opening, Past
from touaco._model.resumed import Draw
from touaco._verify.check import Audit, examined
from touaco._verify.earlier_peaks import with_earlier_peaks
from touaco._verify.facts import facts_of
from touaco._verify.ledger import Ledger
from touaco._verify.metering import meterings
from touaco._verify.placements import Placement, placements_of, rows_of
from touaco._verify.restating import rest_name, restated
from touaco._verify.stand_ins import oven_of, with_stand_ins
from touaco._verify.states import State, has_happened, states_at_now
from touaco._verify.times import NEVER
from touaco._verify.unpriced import with_unpriced_past
from touaco._verify.verdict import verdict_on


def ledger_of(instance: Instance, rows: Sequence[Placement], now: float) -> Ledger:
    """Of the whole old plan, with the jobs that have left the table."""
    whole = with_stand_ins(instance, rows, seconds(now), done_before=NEVER)
    return examined(whole, rows, now).ledger


def read_past(
    instance: Instance, rows: Sequence[Placement], now: float, earlier_peaks: EarlierPeaks
) -> Past:
    """From rows that can have happened. Its cost is still to come."""
    instance = with_earlier_peaks(with_unpriced_past(instance, now), earlier_peaks)
    batches = restated(ledger := ledger_of(instance, rows, now))
    kept = tuple(compress(batches, has_happened(ledger)))
    openings = _openings(ledger)
    fixed = Schedule(0, 0, (*kept, *(mark for each in openings for mark in each.marks())))
    _notice_guesses(instance, ledger)
    instance = with_stand_ins(instance, rows_of(fixed), seconds(now), seconds(now))
    return Past(instance, now, kept, openings, earlier_peaks)


def cost_of(past: Past) -> float:
    ledger = _up_to_openings(past)
    return verdict_on(ledger, next(meterings(ledger), None), ()).cost


def draws_of(past: Past) -> tuple[Draw, ...]:
    charges = _up_to_openings(past).charges
    draws = np.hstack([(each.begin / HOUR, each.end / HOUR, each.power) for each in charges]).T
    return tuple(map(tuple, draws[draws[:, 2] > 0].tolist()))


def _up_to_openings(past: Past) -> Ledger:
    """Whether an oven that is ready cools down then is for the replan to decide."""
    marks = [mark for each in past.openings if each.needs_mark for mark in each.marks()]
    found = examined(past.instance, Schedule(0, 0, (*past.kept, *marks)), past.now)
    ledger, last = found.ledger, found.ledger.cooling_off
    is_open = np.array([each.resting is None and not each.is_spent for each in past.openings])
    stays = ~is_open[last.machine]
    cooled = replace(last, power=last.power * stays, cost=last.cost * stays)
    ledger.charges = [cooled if each is last else each for each in ledger.charges]
    return ledger


def old_plan_now(past: Past, rows: Sequence[Placement]) -> Audit:
    """The old plan under the present instance, without the jobs that were dropped."""
    instance, now = past.instance, seconds(past.now)
    known = facts_of(instance).step_index
    done = {(at.machine, at.start, key) for at in past.kept for key in at.keys}
    coming = [
        row
        for row in rows
        if seconds(row.start) >= now and (oven_of(instance, row), row.start, row.key) not in done
    ]
    thinned = {(at.machine, at.start) for at in coming if not (at.key in known or is_mark(at.job))}
    staying = [
        replace(row, end=None) if (row.machine, row.start) in thinned else row
        for row in coming
        if row.key in known or is_mark(row.job)
    ]
    kept = [replace(row, batch=None) for row in placements_of(Schedule(0, 0, past.kept))]
    found = examined(instance, [*kept, *staying], past.now)
    found = replace(found, earlier_peaks=past.earlier_peaks)
    lost_a_batch = thinned - {(row.machine, row.start) for row in staying}
    if lost_a_batch and _openings(found.ledger) != past.openings:
        faults = (*found.verdict.violations, "an oven has waited for a batch that left the table")
        return replace(found, verdict=replace(found.verdict, violations=faults))
    return found


def _openings(ledger: Ledger) -> tuple[Opening, ...]:
    return tuple(_opening(ledger, *each) for each in enumerate(states_at_now(ledger)))


def _opening(ledger: Ledger, machine: int, state: State) -> Opening:
    batches, facts = ledger.batches, ledger.batches.facts
    oven = facts.instance.machines[machine]
    begun = np.flatnonzero((batches.machine == machine) & (batches.start < batches.now))
    runs, families = begun[~batches.is_mark[begun]], begun[batches.has_family[begun]]
    latest = state.setting_up
    if latest is None and len(families):
        latest = int(families[-1])
    free = batches.end[runs].max(initial=-NEVER) + facts.least_pause[machine]
    free = max(int(free + -free % facts.slot), state.since)
    if state.is_resting:
        needs_mark = not state.is_off and (state.rest, state.rest_start) != (0, state.ended)
    else:
        has_waited = oven.warm_up is not None and state.since > state.ended
        needs_mark = has_waited or state.setting_up is not None
    return Opening(
        machine=oven.name,
        since=state.since / HOUR,
        first_start=free / HOUR,
        resting=state.rest if state.is_resting else None,
        family=oven.last_family if latest is None else batches.steps_of(latest)[0].family,
        is_set_up=latest is not None and (latest == state.setting_up or batches.is_mark[latest]),
        setup_end=None if state.setting_up is None else batches.start[state.setting_up] / HOUR,
        rest=rest_name(facts, machine, state.rest),
        rest_start=None if state.rest_start is None else state.rest_start / HOUR,
        warm_up_start=None if state.warm_up_start is None else state.warm_up_start / HOUR,
        needs_mark=needs_mark,
        is_spent=state.is_spent,
    )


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
