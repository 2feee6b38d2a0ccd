"""Reads an old plan for a replan: what has happened, what that cost, and whether the rest holds."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from touaco._model.clock import HOUR, describe_moment, seconds
from touaco._model.errors import InputError, notice
from touaco._model.front import Schedule
from touaco._model.instance import Instance
from touaco._model.marks import UNKNOWN_FAMILY, is_mark
from touaco._model.past import Opening, Past
from touaco._model.resumed import Draw
from touaco._verify.check import Audit, examined
from touaco._verify.facts import facts_of
from touaco._verify.ledger import Ledger
from touaco._verify.metering import meterings
from touaco._verify.placements import Placement, placements_of, rows_of
from touaco._verify.restating import rest_name, restated
from touaco._verify.stand_ins import oven_of, with_stand_ins
from touaco._verify.states import State, states_at_now
from touaco._verify.times import NEVER
from touaco._verify.unpriced import with_unpriced_past
from touaco._verify.verdict import verdict_on

_FIELD = ("keep",)


def read_past(instance: Instance, rows: Sequence[Placement], now: float) -> Past:
    """Its cost is still to come."""
    _require_own(instance, rows, now)
    instance = with_unpriced_past(instance, now)
    whole = with_stand_ins(instance, rows, seconds(now), done_before=NEVER)
    ledger = examined(whole, rows, now).ledger
    batches = restated(ledger)
    if batches and (end := max(each.end for each in batches)) <= 0:
        ends, start = (describe_moment(instance.start, at) for at in (end, 0))
        cause = f"the plan to keep ends at {ends}, but the instance starts at {start}"
        raise InputError(f"{cause}; to replan, give the instance that plan's `start`", _FIELD)
    kept = tuple(each for each in batches if seconds(each.start) < seconds(now))
    openings = _openings(ledger)
    fixed = Schedule(0, 0, (*kept, *(mark for each in openings for mark in each.marks())))
    _notice_guesses(instance, rows, ledger)
    instance = with_stand_ins(instance, rows_of(fixed), seconds(now), seconds(now))
    return Past(instance, now, kept, openings)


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
    known = facts_of(instance).job_index
    coming = [row for row in rows if seconds(row.start) >= now]
    thinned = {(at.machine, at.start) for at in coming if not (at.job in known or is_mark(at.job))}
    staying = [
        replace(row, end=None) if (row.machine, row.start) in thinned else row
        for row in coming
        if row.job in known or is_mark(row.job)
    ]
    kept = [replace(row, batch=None) for row in placements_of(Schedule(0, 0, past.kept))]
    found = examined(instance, [*kept, *staying], past.now)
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
    free = batches.end[runs].max(initial=-NEVER) + facts.changeover[machine]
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
        family=oven.last_family if latest is None else batches.jobs_of(latest)[0].family,
        is_set_up=latest is not None and (latest == state.setting_up or batches.is_mark[latest]),
        setup_end=None if state.setting_up is None else batches.start[state.setting_up] / HOUR,
        rest=rest_name(facts, machine, state.rest),
        rest_start=None if state.rest_start is None else state.rest_start / HOUR,
        warm_up_start=None if state.warm_up_start is None else state.warm_up_start / HOUR,
        needs_mark=needs_mark,
        is_spent=state.is_spent,
    )


def _require_own(instance: Instance, rows: Sequence[Placement], now: float) -> None:
    """Refuse a past that cannot be this shop's."""
    facts, loads = facts_of(instance), [row for row in rows if not is_mark(row.job)]
    begun = [row for row in loads if seconds(row.start) < seconds(now)]
    for row in begun:
        if (oven := oven_of(instance, row)) not in facts.machine_index:
            began = f"job {row.job!r} began at {describe_moment(instance.start, row.start)}"
            cause = (
                f"{began} on the machine {oven!r}, which the instance lacks; if the plan is of "
                "this instance, keep that machine in it and state its `down` time"
            )
            raise InputError(cause if oven else f"{began} on no machine; there are several", _FIELD)
    for job, count in Counter(row.job for row in begun).items():
        if count > 1:
            raise InputError(f"job {job!r} began {count} times in the plan to keep", _FIELD)
    if max(len(begun), 1) < len(loads) and not any(row.job in facts.job_index for row in loads):
        cause = f"none of its jobs, such as {loads[-1].job!r}, is among the instance's"
        raise InputError(f"the plan to keep is of another instance: {cause}", _FIELD)
    misfits, count = _misfits(instance, loads)
    if misfits > max(count / 2, 1):
        cause = f"{misfits} of its {count} batches do not last as long as their jobs do here"
        raise InputError(f"the plan to keep is of another instance: {cause}", _FIELD)


def _misfits(instance: Instance, rows: Sequence[Placement]) -> tuple[int, int]:
    """Of the batches with a stated end and no unknown job: those off by a slot, and all."""
    facts = facts_of(instance)
    longest: dict[tuple[str | None, float, float], int] = {}
    for row in rows:
        if row.end is not None:
            place, job = (row.machine, row.start, row.end), facts.job_index.get(row.job)
            duration = NEVER if job is None else int(facts.duration[job])
            longest[place] = max(longest.get(place, 0), duration)
    errors = [seconds(end - start) - at for (_, start, end), at in longest.items() if at != NEVER]
    return sum(abs(error) >= facts.slot for error in errors), len(errors)


def _notice_guesses(instance: Instance, rows: Sequence[Placement], ledger: Ledger) -> None:
    batches, known = ledger.batches, {job.id for job in instance.jobs}
    ends = {row.job: row.end for row in rows}
    begun = np.flatnonzero((batches.start < batches.now) & ~batches.is_mark).tolist()
    gone = [at for at in begun if not any(job.id in known for job in batches.jobs_of(at))]

    def say(lacking: list[int], what: str, guess: str) -> None:
        if lacking:
            more = f", nor that of {len(lacking) - 1:,} more" * (len(lacking) > 1)
            batch = batches.describe(lacking[-1])
            notice(f"neither the table nor the plan gives the {what} of {batch}{more}; {guess}")

    endless = [at for at in gone if not any(ends[job.id] for job in batches.jobs_of(at))]
    say(endless, "end", "it counts until its oven's next batch, or until now")
    if instance.families_matter:
        nameless = [at for at in gone if batches.jobs_of(at)[0].family == UNKNOWN_FAMILY]
        guess = "the longest set-up is allowed for after it, and the usual power counts"
        say(nameless, "family", f"{guess}; a column `family` in the plan would tell")
    if ledger.pauses is not None and (ledger.pauses.was_open & batches.is_fact).any():
        notice("the plan to keep leaves open how the ovens rested, so the cheapest way is assumed")
