"""From the plan to keep to its history, step by step."""

from dataclasses import dataclass, replace

from touaco._history.delays import Delays
from touaco._history.earlier import from_the_start, peaks_before_the_start
from touaco._history.ends import (
    doubt_finished_but_listed,
    require_known_ends,
    require_routes_in_order,
)
from touaco._history.ids import require_same_positions, require_same_steps, with_counts_renumbered
from touaco._history.oven import Oven, Pause
from touaco._history.ownership import require_own
from touaco._history.plan import KeptPlan, Rows, batches_by_oven, listed_steps
from touaco._history.replay import Planned, Replay
from touaco._model.clock import seconds
from touaco._model.errors import notice
from touaco._model.front import EarlierPeaks
from touaco._model.instance import Instance
from touaco._verify.facts import facts_of
from touaco._verify.past import ledger_of
from touaco._verify.placements import Placement, with_step_names
from touaco._verify.reports import as_reported
from touaco._verify.restating import restated
from touaco._verify.stand_ins import notice_guessed_ends
from touaco._verify.unpriced import with_unpriced_past


@dataclass(frozen=True)
class History:
    """The old plan as it was `planned`, and its `rows` as they have happened or still may.

    Both go by the ids that the jobs have now. `changes` says in sentences where the two differ.
    """

    planned: Rows
    rows: Rows
    changes: tuple[str, ...]
    earlier_peaks: EarlierPeaks


def history_of(instance: Instance, plan: KeptPlan, now: float) -> History:
    """Raises an `InputError` where the plan and the instance do not tell what has happened."""
    starts = [row.start for row in plan.rows]
    plan = replace(plan, rows=as_reported(instance, with_step_names(instance, plan.rows)))
    require_same_positions(instance, plan, now)
    require_same_steps(instance, plan.rows, now)
    require_own(instance, plan.rows, now)
    rows = with_counts_renumbered(instance, plan.rows, now)
    origins = {row.key: origin for row, origin in zip(rows, plan.origins, strict=False)}
    (delays := Delays(instance, seconds(now), origins)).run(rows, starts)
    peaks = peaks_before_the_start(instance, delays.rows, now, plan.earlier_peaks)
    planned = from_the_start(instance, delays.rows, now)
    rows, replayed = _replayed(instance, planned, now)
    changes = (*delays.changes, *replayed)
    require_known_ends(instance, planned, {row.key for row in rows}, now)
    require_routes_in_order(instance, rows, now)
    notice_guessed_ends(instance, planned, now)
    for change in changes:
        notice(change)
    doubt_finished_but_listed(instance, rows, now)
    return History([*planned, *delays.held], rows, changes, peaks)


def _replayed(instance: Instance, rows: Rows, now: float) -> tuple[Rows, tuple[str, ...]]:
    ovens, taken = batches_by_oven(instance, rows), {row.job for row in rows}
    taken |= {job.id for job in instance.jobs}
    planned = _understood(instance, rows, now, ovens)
    facts, happened, changes = facts_of(instance), [], []
    for index, machine in enumerate(instance.machines):
        if not (batches := planned.get(machine.name)):
            continue
        first = batches[0]
        times = [first.start, *(seconds(row.warm_up_start or 0) for row in first.rows)]
        until = max(seconds(now), *(batch.end for batch in batches))
        is_off = machine.warm_up is not None and not machine.starts_warm
        replay = Replay(Oven(facts, index, until, min(0, *times), is_off), seconds(now), taken)
        replay.run(batches)
        happened += replay.rows
        changes += replay.changes
    astray = [row for name in ovens.keys() - planned for batch in ovens[name] for row in batch]
    return happened + astray, tuple(changes)


def _understood(
    instance: Instance, rows: Rows, now: float, ovens: dict[str, list[list[Placement]]]
) -> dict[str, list[Planned]]:
    """The batches of each of the instance's ovens, with the times that the verifier gives them."""
    ledger = ledger_of(with_unpriced_past(instance, now), rows, now)
    batches, pauses, planned = ledger.batches, ledger.pauses, dict[str, list[Planned]]()
    for at, batch in enumerate(restated(ledger)):
        own = planned.setdefault(batch.machine, [])
        stated = ovens[batch.machine][len(own)]
        times = (batch.rest_start, batch.warm_up_start)
        own.append(
            Planned(
                rows=stated,
                steps=listed_steps(instance, stated),
                family=batches.steps_of(at)[0].family,
                pause=Pause(
                    batch.rest or "", *(each if each is None else seconds(each) for each in times)
                ),
                setup=0 if pauses is None else int(batches.start[at] - pauses.end[at]),
                start=int(batches.start[at]),
                end=int(batches.end[at]),
            )
        )
    return planned
