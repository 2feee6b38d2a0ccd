"""Ids that have passed to other jobs since the plan was made.

When finished work leaves a table, its row numbers and the numbers of its `count` go to jobs that
are still open. Taken by their ids, those jobs would count as begun, and would never be planned.
"""

from collections import defaultdict
from dataclasses import replace
from itertools import chain, takewhile
from operator import attrgetter

from touaco._history.plan import Fills, has_begun, loads_in, question
from touaco._model.clock import HOUR, seconds
from touaco._model.errors import notice
from touaco._model.instance import Instance
from touaco._model.job_ids import DONE, Filtered, Position, count_name, counted_ids, former_id
from touaco._model.steps import fill_of
from touaco._verify.facts import facts_of
from touaco._verify.placements import Placement
from touaco._verify.stated import Rows, StatedBatch, stated_batches

_FILL_ROUNDING = 0.006  # A spreadsheet may have kept whole per cent.


def require_same_positions(instance: Instance, rows: Rows, fills: Fills, now: float) -> None:
    """Where a begun job is known by its row's number, the rows must be the plan's."""
    numbered = {job.id for job in instance.jobs if isinstance(job.id, Position)}
    begun = [row.job for row in rows if has_begun(row, now) and row.job in numbered]
    if begun and (why := _sign_of_a_shift(instance, loads_in(instance, rows), fills, begun)):
        raise question(
            f"the jobs have no ids, so job {begun[0]!r}, which has begun, is only a row's number, "
            f"and may be another job by now: {why}; give the jobs ids (--column id=HEADER), with "
            "the plan's numbers for those that it has"
        )


def require_same_steps(instance: Instance, rows: Rows, now: float) -> None:
    """Steps without names are known by their positions, which shift when one leaves its job."""
    numbered = {job.id for job in instance.jobs if not any(step.name for step in job.steps)}
    begun = {row.job for row in rows if has_begun(row, now)} & numbered
    for row in rows:
        if row.job in begun and row.key not in facts_of(instance).step_index:
            raise question(
                f"job {row.job!r} has begun, and the plan gives it a step {row.step!r}, which it "
                "no longer has; keep all its steps in the table until the job is done"
            )


def _sign_of_a_shift(
    instance: Instance, loads: list[StatedBatch], fills: Fills, begun: list[str]
) -> str:
    facts = facts_of(instance)
    if any(isinstance(job.id, Filtered) for job in instance.jobs):
        return "a filter decides which rows count"
    for batch in loads:
        end, fill = batch.stated_end, fills.get(batch.rows[0].key)
        if batch.gone:
            return f"the plan has a job {batch.gone[0]!r}, and the table has none"
        if end is None or fill is None or batch.oven not in facts.machine_index:
            return "the plan has no ends and fills to compare"
        listed = fill_of(batch.steps, instance.capacities[facts.machine_index[batch.oven]])
        if not 0 <= end - batch.listed_end < facts.slot or abs(listed - fill) > _FILL_ROUNDING:
            return f"{batch} had another length or fill"
    work = attrgetter("duration", "size", "steps")
    last, *earlier = reversed(instance.jobs)
    if any(job.id in begun for job in takewhile(lambda job: work(job) == work(last), earlier)):
        return "the rows after a job that has begun are all like it, so a shift would not show"
    return ""


def with_counts_renumbered(instance: Instance, rows: Rows, now: float) -> Rows:
    """The rows, with the numbers that their jobs have in a `count` that has shrunk."""
    planned: dict[str, dict[str, list[Placement]]] = defaultdict(dict)
    for row in sorted(rows, key=lambda row: row.start):
        if (name := count_name(row.job)) != row.job:
            planned[name][row.job] = [*planned[name].pop(row.job, []), row]
    listed = defaultdict(list)
    for job in instance.jobs if planned else ():
        listed[count_name(job.id)].append(job.id)
    taken = {row.job for row in rows} | {job.id for job in instance.jobs}
    changed: dict[Placement, Placement] = {}
    for name, jobs in planned.items():
        ids = listed[name]
        if ids == counted_ids(name, len(ids)) and ids and not jobs.keys() <= set(ids):
            new = _renumbered(instance, list(jobs.values()), ids, now, taken)
            changed |= dict(zip(chain(*jobs.values()), new, strict=True))
    return [changed.get(row, row) for row in rows] if changed else rows


def _renumbered(
    instance: Instance, jobs: list[Rows], ids: list[str], now: float, taken: set[str]
) -> Rows:
    """The `jobs` of one count are in the order of their last start, so the last are those left."""
    name, known = count_name(jobs[0][0].job), set(ids)

    def end_of(row: Placement) -> float:
        return stated_batches(instance, [replace(row, job=ids[0])])[0].listed_end / HOUR

    def as_done(row: Placement, job: str) -> Placement:
        like = facts_of(instance).find((ids[0], row.key[1])) or row
        return replace(row, job=job, end=row.end or end_of(row), family=like.family)

    begun = [own for own in jobs if has_begun(own[0], now)]
    running = sum(seconds(end_of(own[-1])) > seconds(now) for own in begun)
    waiting = len(jobs) - len(begun)
    if len(ids) != waiting + running or not running:
        if not any(own[0].job in known for own in begun):
            return [row if row.job in known else as_done(row, row.job) for row in chain(*jobs)]
        if len(ids) != waiting or any(not has_begun(own[-1], now) for own in begun):
            raise question(
                f"the plan has {len(jobs):,} of {name!r}, of which {len(begun):,} have begun, and "
                f"the table now counts {len(ids):,}; if that is what is still to do, give that row "
                "a new id; if the order was cut, delete the rows of the others from the plan"
            )
    done = len(jobs) - len(ids)
    notice(
        f"the count of {name!r} has fallen by the {done:,} that the plan has got through, so "
        f"{len(ids):,} are left; if the order was cut instead, delete those rows from the plan"
    )
    renamed = [as_done(row, former_id(row.job, DONE, taken)) for row in chain(*jobs[:done])]
    pairs = zip(jobs[done:], ids, strict=True)
    return renamed + [replace(row, job=job) for own, job in pairs for row in own]
