"""Ids that have passed to other jobs since the plan was made.

When finished work leaves a table, its row numbers and the numbers of its `count` go to jobs that
are still open. Taken by their ids, those jobs would count as begun, and would never be planned.
"""

from collections import defaultdict
from itertools import takewhile
from operator import attrgetter

from touaco._history.plan import Fills, has_begun, loads_in, question
from touaco._model.instance import Instance
from touaco._model.job_ids import Filtered, Position, count_name, counted_ids
from touaco._model.steps import fill_of
from touaco._verify.facts import facts_of
from touaco._verify.stated import Rows, StatedBatch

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


def require_same_counts(instance: Instance, rows: Rows, now: float) -> None:
    """Where a `count` has shrunk, its ids must be those of the jobs that have not begun."""
    planned, listed = defaultdict[str, set[str]](set), defaultdict[str, list[str]](list)
    for job in (row.job for row in rows if count_name(row.job) != row.job):
        planned[count_name(job)].add(job)
    for each in instance.jobs if planned else ():
        listed[count_name(each.id)].append(each.id)
    started = {row.job for row in rows if has_begun(row, now)}
    for name, jobs in planned.items():
        ids, begun = listed[name], jobs & started
        is_unclear = begun & {*ids} or len(jobs - begun) < len(ids) < len(jobs)
        if is_unclear and ids == counted_ids(name, len(ids)) and not jobs <= {*ids}:
            raise question(
                f"the plan has {len(jobs):,} of {name!r}, of which {len(begun):,} have begun, and "
                f"the table now counts {len(ids):,}; keep the count at the whole order, or give "
                "what is still to do a new id; if the order was cut, delete the rows of the others "
                "from the plan"
            )
