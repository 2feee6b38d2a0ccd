"""What a replan asks: is the plan of this shop, and does the table agree on what has begun?

When finished work leaves a table, its row numbers and the numbers of its `count` go to jobs that
are still open. Taken by their ids, those jobs would count as begun, and would never be planned.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Set
from itertools import pairwise, takewhile
from operator import attrgetter

from touaco._model.clock import describe_moment, seconds
from touaco._model.errors import InputError, notice
from touaco._model.instance import Instance
from touaco._model.job_ids import Filtered, Position, aborted_job, count_name, counted_ids
from touaco._model.marks import UNKNOWN_FAMILY, is_mark
from touaco._model.steps import JobStep, StepKey, fill_of
from touaco._verify.batches import named
from touaco._verify.facts import facts_of
from touaco._verify.placements import Placement
from touaco._verify.stated import Rows, StatedBatch, oven_of, stated_batches

Fills = Mapping[StepKey, float]
_FILL_ROUNDING = 0.006  # A spreadsheet may have kept whole per cent.


def has_begun(row: Placement, now: float) -> bool:
    return seconds(row.start) < seconds(now)


def question(cause: str) -> InputError:
    """For what neither the plan nor the instance tells. The `cause` says how to settle it."""
    return InputError(cause, ("keep",))


def loads_in(instance: Instance, rows: Rows) -> list[StatedBatch]:
    """Its batches, but for the marks and the runs that a breakdown cut short."""
    loads = (row for row in rows if not (is_mark(row.job) or aborted_job(row.job)))
    return stated_batches(instance, loads)


def require_own(instance: Instance, rows: Rows, fills: Fills, now: float) -> None:
    """Refuse a past that cannot be this shop's, or that may be that of other jobs."""
    started = {row.job for row in rows if has_begun(row, now)}
    numbered = [at.id for at in instance.jobs if isinstance(at.id, Position) and at.id in started]
    if numbered and not _has_the_same_rows(instance, rows, fills, started):
        raise question(
            f"the jobs have no ids, so job {numbered[0]!r}, which has begun, is only a row's "
            "number, and may be another job by now; give the jobs ids (--column id=HEADER), with "
            "the plan's numbers for those that it has"
        )
    _require_same_steps(instance, rows, started)
    _require_same_counts(instance, rows, started)
    facts, loads = facts_of(instance), [row for row in rows if not is_mark(row.job)]
    begun = [row for row in loads if has_begun(row, now)]
    for row in begun:
        if (oven := oven_of(instance, row)) not in facts.machine_index:
            began = f"job {row.job!r} began at {describe_moment(instance.start, row.start)}"
            cause = (
                f"{began} on the machine {oven!r}, which the instance lacks; if the plan is of "
                "this instance, keep that machine in it and state its `down` time"
            )
            raise question(cause if oven else f"{began} on no machine; there are several")
    for (job, _), count in Counter(row.key for row in begun).items():
        if count > 1:
            raise question(f"job {job!r} began {count} times in the plan to keep")
    names = {count_name(job.id) for job in instance.jobs}
    if max(len(begun), 1) < len(loads) and not any(count_name(row.job) in names for row in loads):
        coming = [*dict.fromkeys(row.job for row in loads if not has_begun(row, now))]
        raise question(
            "none of the jobs of the plan to keep is in the table, though it has still to run "
            f"{named(coming)}; add its unfinished jobs to the table, or delete their rows from the "
            "plan, unless that is of another instance"
        )
    if cause := other_durations(instance, loads):
        raise question(f"the plan to keep is of another instance: {cause}")


def other_durations(instance: Instance, rows: Rows) -> str:
    """A cause, if most batches with a stated end and no unknown job are off by a slot."""
    errors = [
        end - batch.listed_end
        for batch in stated_batches(instance, rows)
        if (end := batch.stated_end) is not None
        and not (batch.gone or batch.rows[0].actual_end is not None)
    ]
    misfits = sum(abs(error) >= facts_of(instance).slot for error in errors)
    if misfits <= max(len(errors) / 2, 1):
        return ""
    return f"{misfits} of its {len(errors)} batches do not last as long as their jobs do here"


def _has_the_same_rows(instance: Instance, rows: Rows, fills: Fills, started: Set[str]) -> bool:
    """Every batch must show it by its end and its fill. Among rows that are alike, none could."""
    for batch in loads_in(instance, rows):
        end, fill = batch.stated_end, fills.get(batch.rows[0].key)
        oven = batch.facts.machine_index.get(batch.oven)
        if batch.gone or end is None or fill is None or oven is None:
            return False
        misfit = abs(fill_of(batch.steps, instance.capacities[oven]) - fill)
        if not 0 <= end - batch.listed_end < batch.facts.slot or misfit > _FILL_ROUNDING:
            return False
    work, (last, *earlier) = attrgetter("duration", "size", "steps"), reversed(instance.jobs)
    alike = takewhile(lambda job: work(job) == work(last), earlier)
    return not isinstance(last.id, Filtered) and not any(job.id in started for job in alike)


def _require_same_steps(instance: Instance, rows: Rows, started: Set[str]) -> None:
    """Steps without names are known by their positions, which shift when one leaves its job."""
    begun = {job.id for job in instance.jobs if not any(at.name for at in job.steps)} & started
    for row in rows:
        if row.job in begun and row.key not in facts_of(instance).step_index:
            raise question(
                f"job {row.job!r} has begun, and the plan gives it a step {row.step!r}, which it "
                "no longer has; keep all its steps in the table until the job is done"
            )


def _require_same_counts(instance: Instance, rows: Rows, started: Set[str]) -> None:
    """Where a `count` has shrunk, its ids must be those of the jobs that have not begun."""
    planned, listed = defaultdict[str, set[str]](set), defaultdict[str, list[str]](list)
    for job in (row.job for row in rows if count_name(row.job) != row.job):
        planned[count_name(job)].add(job)
    for each in instance.jobs if planned else ():
        listed[count_name(each.id)].append(each.id)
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


def require_known_ends(instance: Instance, rows: Rows, now: int) -> None:
    """Of each batch that may still be running, and so may hold its oven."""
    for batch in (each for each in stated_batches(instance, rows) if _is_latest(each, now)):
        facts, stated = batch.facts, batch.stated_end
        if batch.has_unknown_end:
            raise question(
                f"{batch} may still be running, and nothing says how long it takes, since the "
                f"table no longer has {named(batch.gone)}; give the plan a column `end`, or keep "
                "the jobs of that batch in the table"
            )
        if stated is None or stated <= now:
            continue
        oven = instance.machines[facts.machine_index[batch.oven]]
        if batch.family == UNKNOWN_FAMILY and oven.family_power and instance.site:
            raise question(
                f"{batch} is still running, and its share of the site's load depends on its "
                "family; give the plan a column `family`, or keep its jobs in the table"
            )
        # Release 1.1 wrote ends that were rounded up to the slot.
        if not batch.gone and stated - batch.listed_end >= facts.slot:
            raise question(
                f"the plan ends {batch} at {facts.when(stated)}, but its jobs' durations end it at "
                f"{facts.when(batch.listed_end)}; give its longest job the whole time that it "
                "takes, or change its end in the plan"
            )


def _is_latest(batch: StatedBatch, now: int) -> bool:
    is_followed = batch.following and batch.following.start <= now
    return batch.start < now and not (batch.is_mark or is_followed)


def require_readiness(instance: Instance, rows: Rows, now: float) -> None:
    """A step can have begun only after the one before it, and unless reported, its release."""
    begun = stated_batches(instance, (row for row in rows if has_begun(row, now)))
    batch_of, when = {row.key: at for at in begun for row in at.rows}, facts_of(instance).when
    for before, step in pairwise([instance.steps[0], *instance.steps]):
        if (batch := batch_of.get(step.key)) is None:
            continue
        if step.follows and before.key not in batch_of:
            why = f"its step {before.name!r} has not run"
        elif seconds(step.release) > max(batch.start, 0) and not batch.rows[0].is_reported:
            why = f"it is released only at {when(seconds(step.release))}"
        else:
            continue
        raise question(
            f"{step.label} cannot have begun at {when(batch.start)}, since {why}, but its batch "
            "may have begun by now; write its true start into the plan, or delete the rows of "
            "what has not begun"
        )


def require_finished_jobs_done(instance: Instance, planned: Rows, rows: Rows, now: int) -> None:
    """In a table that finished jobs leave, one that stays may not have run, or be a new job.

    A planner may leave some there for their sizes and fees. A filter makes no such exceptions.
    """
    begun = [at for at in loads_in(instance, rows) if at.start < now]
    early = _finished(instance, planned, old := [at for at in begun if at.end <= 0])
    if early and len(old) == len(loads_in(instance, planned)):
        raise question(
            f"the plan to keep has ended by the start, {old[0].facts.when(0)}, and the table still "
            f"has {named([step.job for step in early])}; to replan, give the instance that plan's "
            "`start`; if these jobs are new, plan without --keep"
        )
    known = (at for at in begun if not (at.has_unknown_end and _is_latest(at, now)))
    over = [at for at in known if at.unload(at.end) < now] if any(at.gone for at in begun) else []
    listed = [step.job for step in _finished(instance, planned, over)]
    doubted: list[str] = [job for job in listed if isinstance(job, Filtered)]
    if any(at.gone for at in old):
        doubted += [step.job for step in early if step.due is None or step.due > 0]
    cause = f"other jobs have left the table, but not {named([*dict.fromkeys(doubted or listed)])}"
    if doubted:
        advice = "take what is done out of the table, and delete from the plan what is still to run"
        raise question(f"{cause}, which the plan has finished too; {advice}")
    if listed:
        notice(f"{cause}, which the plan has finished too; to plan one again, delete its row")


def _finished(instance: Instance, rows: Rows, over: list[StatedBatch]) -> list[JobStep]:
    """The last step of each job in the table that the batches which are `over` have finished.

    The parts of a `count` or a split order share a row of the table, and so finish together.
    """
    facts, done = facts_of(instance), {row.key for at in over for row in at.rows}
    going_on = {count_name(row.job) for row in rows if row.key not in done and facts.find(row.key)}
    last = {step.job: step for step in instance.steps}.values()
    return [step for step in last if step.key in done and count_name(step.job) not in going_on]
