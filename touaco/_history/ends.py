"""When the batches that have begun end, as far as the plan and the table settle it."""

from itertools import pairwise

from touaco._history.plan import finished_jobs, has_begun, loads_in, question
from touaco._model.clock import seconds
from touaco._model.errors import notice
from touaco._model.instance import Instance
from touaco._model.job_ids import Filtered
from touaco._model.steps import StepKey
from touaco._verify.batches import named
from touaco._verify.facts import facts_of
from touaco._verify.stated import Rows, StatedBatch, stated_batches


def require_known_ends(instance: Instance, rows: Rows, loaded: set[StepKey], now: float) -> None:
    """Of each batch of `loaded` jobs that may still be running, and so may hold its oven."""
    for batch in stated_batches(instance, rows):
        is_over = batch.is_mark or (batch.following and batch.following.start <= seconds(now))
        if batch.start < seconds(now) and {row.key for row in batch.rows} <= loaded and not is_over:
            _require_known_end(batch, seconds(now))


def _require_known_end(batch: StatedBatch, now: int) -> None:
    facts, stated = batch.facts, batch.stated_end
    if batch.gone and stated is None:
        raise question(
            f"{batch} may still be running, and nothing says how long it takes, since the table "
            f"no longer has {named(batch.gone)}; give the plan a column `end`, or keep the jobs of "
            "that batch in the table"
        )
    if stated is None or stated <= now:
        return
    oven = facts.instance.machines[facts.machine_index[batch.oven]]
    if batch.family is None and oven.family_power and facts.instance.site:
        raise question(
            f"{batch} is still running, and its share of the site's load depends on its family, "
            "but its jobs have left the table; give the plan a column `family`, or keep those "
            "jobs in the table"
        )
    # Release 1.1 wrote ends that were rounded up to the slot.
    if not batch.gone and stated - batch.listed_end >= facts.slot:
        raise question(
            f"the plan ends {batch} at {facts.when(stated)}, but its jobs' durations end it at "
            f"{facts.when(batch.listed_end)}; give its longest job the whole time that it takes, "
            "or change its end in the plan"
        )


def require_routes_in_order(instance: Instance, rows: Rows, now: float) -> None:
    """A step can have begun only if the one before it had ended."""
    begun = stated_batches(instance, (row for row in rows if has_begun(row, now)))
    batch_of, when = {row.key: at for at in begun for row in at.rows}, facts_of(instance).when
    for before, step in pairwise(instance.steps):
        batch, earlier = batch_of.get(step.key), batch_of.get(before.key)
        if step.follows and batch and not (earlier and earlier.listed_end <= batch.start):
            why = f"runs until {when(earlier.listed_end)}" if earlier else "has not run"
            raise question(
                f"{step.label} cannot have begun at {when(batch.start)}, since its step "
                f"{before.name!r} {why}; write the true starts into the plan, or delete the rows "
                "of the steps that have not begun"
            )


def doubt_finished_but_listed(instance: Instance, rows: Rows, now: float) -> None:
    """In a table that finished jobs leave, one that stays may not have run.

    A planner may leave some there for their sizes and fees. A filter makes no such exceptions.
    """
    begun = [at for at in loads_in(instance, rows) if at.start < seconds(now)]
    if not any(batch.gone for batch in begun):
        return
    over = [row for at in begun if at.unload(at.end) < seconds(now) for row in at.rows]
    listed = [step.job for step in finished_jobs(instance, rows, over)]
    cause = f"other jobs have left the table, but not {named(listed)}, which the plan has finished"
    if any(isinstance(job, Filtered) for job in listed):
        raise question(
            f"{cause} too; take what is done out of the table, lengthen what is still running, "
            "and delete from the plan what has not begun"
        )
    if listed:
        notice(f"{cause} too; to plan a job again, delete its row from the plan")
