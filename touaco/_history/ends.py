"""When the batches that have begun end, as far as the plan and the table settle it."""

from itertools import pairwise, zip_longest

import numpy as np

from touaco._history.plan import (
    Rows,
    batches_by_oven,
    describe_batch,
    has_begun,
    listed_length,
    listed_steps,
    named,
    question,
    stated_end,
)
from touaco._model.clock import describe_moment, seconds
from touaco._model.errors import notice
from touaco._model.instance import Instance
from touaco._model.job_ids import Filtered, aborted_job
from touaco._model.marks import is_mark
from touaco._model.steps import StepKey
from touaco._verify.facts import facts_of
from touaco._verify.stand_ins import oven_of


def require_known_ends(instance: Instance, rows: Rows, loaded: set[StepKey], now: float) -> None:
    """Of each batch of `loaded` jobs that may still be running, and so may hold its oven."""
    for batches in batches_by_oven(instance, rows).values():
        for batch, following in zip_longest(batches, batches[1:]):
            is_over = following and seconds(following[0].start) <= seconds(now)
            is_loaded = has_begun(batch[0], now) and all(row.key in loaded for row in batch)
            if is_loaded and not (is_over or is_mark(batch[0].job)):
                _require_known_end(instance, batch, now)


def _require_known_end(instance: Instance, batch: Rows, now: float) -> None:
    facts, stated = facts_of(instance), stated_end(batch)
    if gone := [row.job for row in batch if row.key not in facts.step_index]:
        if stated is None:
            raise question(
                f"{describe_batch(instance, batch)} may still be running, and nothing says how "
                f"long it takes, since the table no longer has {named(gone)}; give the plan a "
                "column `end`, or keep the jobs of that batch in the table"
            )
        oven = instance.machines[facts.machine_index[oven_of(instance, batch[0])]]
        is_nameless = len(gone) == len(batch) and all(row.family is None for row in batch)
        if is_nameless and oven.family_power and instance.site and seconds(stated) > seconds(now):
            raise question(
                f"{describe_batch(instance, batch)} is still running, and its share of the site's "
                "load depends on its family, but its jobs have left the table; give the plan a "
                "column `family`, or keep those jobs in the table"
            )
        return
    end = batch[0].start + listed_length(instance, batch)
    # Release 1.1 wrote ends that were rounded up to the slot.
    if stated and seconds(stated) > seconds(now) and seconds(stated - end) >= facts.slot:
        planned, listed = (describe_moment(instance.start, at) for at in (stated, end))
        raise question(
            f"the plan ends {describe_batch(instance, batch)} at {planned}, but its jobs' "
            f"durations end it at {listed}; give its longest job the whole time that it takes, "
            "or change its end in the plan"
        )


def require_routes_in_order(instance: Instance, rows: Rows, now: float) -> None:
    """A step can have begun only if the one before it had ended."""
    if not instance.has_routes:
        return
    ovens = batches_by_oven(instance, [row for row in rows if has_begun(row, now)])
    batch_of = {row.key: batch for own in ovens.values() for batch in own for row in batch}
    for before, step in pairwise(instance.steps):
        if not (step.follows and (batch := batch_of.get(step.key))):
            continue
        if (earlier := batch_of.get(before.key)) is None:
            why = "has not run"
        elif seconds(end := earlier[0].start + listed_length(instance, earlier)) > seconds(
            batch[0].start
        ):
            why = f"runs until {describe_moment(instance.start, end)}"
        else:
            continue
        raise question(
            f"{step.label} cannot have begun at {describe_moment(instance.start, batch[0].start)}, "
            f"since its step {before.name!r} {why}; write the true starts into the plan, or delete "
            "the rows of the steps that have not begun"
        )


def doubt_finished_but_listed(instance: Instance, rows: Rows, now: float) -> None:
    """In a table that finished jobs leave, one that stays may not have run.

    A planner may leave some there for their sizes and fees. A filter makes no such exceptions.
    """
    facts = facts_of(instance)
    loads = [row for row in rows if not (is_mark(row.job) or aborted_job(row.job))]
    if all(row.key in facts.step_index for row in loads if has_begun(row, now)):
        return
    listed = []
    for oven, batches in batches_by_oven(instance, loads).items():
        machine = np.array([facts.machine_index.get(oven, 0)])
        for batch in batches:
            end = seconds(
                max(stated_end(batch) or 0, batch[0].start + listed_length(instance, batch))
            )
            if end < seconds(now) and facts.unloads(machine, np.array([end]))[0] < seconds(now):
                steps = listed_steps(instance, batch)
                listed += [step.job for step in steps if facts.ends_its_job(step.key)]
    cause = f"other jobs have left the table, but not {named(listed)}, which the plan has finished"
    if any(isinstance(job, Filtered) for job in listed):
        raise question(
            f"{cause} too; take what is done out of the table, lengthen what is still running, "
            "and delete from the plan what has not begun"
        )
    if listed:
        notice(f"{cause} too; to plan a job again, delete its row from the plan")
