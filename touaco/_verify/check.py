"""Verifying and pricing any one plan, a planner's own too."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from touaco._model.arrays import Longs
from touaco._model.errors import notice
from touaco._model.front import Schedule
from touaco._model.instance import Instance
from touaco._model.limits import as_tuple, require_type
from touaco._verify.batches import Batches
from touaco._verify.facts import facts_of
from touaco._verify.ledger import Ledger
from touaco._verify.metering import Metering, meterings
from touaco._verify.placements import (
    Placement,
    end_faults,
    label_faults,
    placements_of,
    rests_in,
    roll_call,
)
from touaco._verify.rules import faults_of
from touaco._verify.times import NEVER, to_seconds
from touaco._verify.verdict import Verdict, verdict_on


@dataclass(frozen=True)
class Audit:
    """A verdict, and what lies behind it. `rows` are those of the ledger's batches."""

    verdict: Verdict
    ledger: Ledger
    rows: list[Placement]
    metering: Metering | None

    @property
    def chose_rests(self) -> bool:
        """Whether the plan left some pause open."""
        return self.ledger.pauses is not None and bool(self.ledger.pauses.was_open.any())


def check(instance: Instance, placements: Schedule | Iterable[Placement]) -> Verdict:
    """Verify and price any plan, in O(n log n).

    Rules are checked on the true durations. Solvers round a batch up to whole slots and pay for
    those, so a stated end may be the true or the rounded one, and is priced as stated unless the
    next batch has begun by then. Without one, a plan that keeps to the grid is priced like a
    solver's, and any other by its true ends. A default horizon is not enforced.

    With power steps, warm-ups, set-ups or late fees, a plan is priced like a solver's if all of it
    keeps to the grid and fits with rounded durations, and otherwise all on true times. A pause that
    it leaves open takes the cheapest energy, with a `Notice`. A site's meter sees the ovens draw
    just as they are paid.
    """
    return audit(instance, placements).verdict


def audit(instance: Instance, placements: Schedule | Iterable[Placement]) -> Audit:
    require_type(instance, Instance, "instance")
    facts = facts_of(instance)
    given = placements_of(placements) if isinstance(placements, Schedule) else placements
    every_row = as_tuple(given, Placement, "placements")
    only = instance.machines[0].name if len(instance.machines) == 1 else ""
    rows = [
        row
        for row in every_row
        if row.job in facts.job_index and (row.machine or only) in facts.machine_index
    ]
    job = np.array([facts.job_index[row.job] for row in rows], np.int64)
    machine = np.array([facts.machine_index[row.machine or only] for row in rows], np.int64)
    batches = Batches(facts, 0 * job, job, machine, to_seconds(row.start for row in rows))
    rows = [rows[index] for index in batches.order.tolist()]
    ends = to_seconds(row.end for row in rows)
    rests, rest_faults = rests_in(batches, rows)
    ledger = _ledger(batches, _paid_ends(batches, ends), rests)
    faults = [*label_faults(batches, rows), *faults_of(batches, ledger.priced_until)]
    faults += [*end_faults(batches, ends), *rest_faults]
    timed = [(batches.start[at], fault) for at, fault in faults]
    timed += [(moment, fault) for _, moment, fault in ledger.faults()]
    metering = next(meterings(ledger), None)
    timed += metering.faults() if metering else ()
    timed.sort(key=lambda fault: fault[0])
    violations = (*roll_call(facts, every_row), *(fault for _, fault in timed))
    found = Audit(verdict_on(ledger, metering, violations), ledger, rows, metering)
    if found.chose_rests:
        notice(
            "the plan leaves open how the ovens rest, so its pauses take the cheapest energy"
            + " at the tariff, whatever that does to the site's limit and peaks" * bool(metering)
        )
    return found


def _ledger(batches: Batches, paid_end: Longs, rests: Longs | None) -> Ledger:
    facts = batches.facts
    if not facts.is_itemised:
        return Ledger(batches, paid_end, 1, rests)
    times = batches.start if rests is None else np.append(batches.start, rests[1:])
    if (paid_end == batches.rounded_end).all() and not (times[times != NEVER] % facts.slot).any():
        rounded = Ledger(batches, paid_end, facts.slot, rests)
        if not any(rounded.faults()):
            return rounded
    return Ledger(batches, batches.end, 1, rests)


def _paid_ends(batches: Batches, stated: Longs) -> Longs:
    true, rounded = (
        np.logical_or.reduceat(stated == end[batches.of], batches.first)
        for end in (batches.end, batches.rounded_end)
    )
    on_grid = not (batches.start % batches.facts.slot).any()
    cuts_in = batches.follows & (batches.start < np.roll(batches.rounded_end, 1))
    is_rounded = (rounded | ~true & on_grid) & ~np.roll(cuts_in, -1)  # no second is billed twice
    paid: Longs = np.where(is_rounded, batches.rounded_end, batches.end)
    return paid
