"""Whether the plan and the table agree on what has begun, and on when that ends."""

from itertools import pairwise

from touaco._history.plan import has_begun, loads_in, question
from touaco._model.clock import seconds
from touaco._model.errors import notice
from touaco._model.instance import Instance
from touaco._model.job_ids import Filtered, count_name
from touaco._model.marks import UNKNOWN_FAMILY
from touaco._model.steps import JobStep
from touaco._verify.batches import named
from touaco._verify.facts import facts_of
from touaco._verify.stated import Rows, StatedBatch, stated_batches


def require_known_ends(instance: Instance, rows: Rows, now: int) -> None:
    """Of each batch that may still be running, and so may hold its oven."""
    for batch in stated_batches(instance, rows):
        facts, stated = batch.facts, batch.stated_end
        if (
            batch.start >= now
            or batch.is_mark
            or (batch.following and batch.following.start <= now)
        ):
            continue
        if batch.gone and stated is None:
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
    over = [at for at in begun if at.unload(at.end) < now] if any(at.gone for at in begun) else []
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
