"""When the batches that have begun end, as far as the plan and the table settle it."""

from itertools import zip_longest

import numpy as np

from touaco._history.plan import (
    Rows,
    batches_by_oven,
    describe_batch,
    has_begun,
    named,
    question,
    stated_end,
)
from touaco._model.clock import describe_moment, seconds
from touaco._model.errors import notice
from touaco._model.instance import Instance
from touaco._model.job_ids import Filtered, aborted_job
from touaco._model.marks import is_mark
from touaco._verify.facts import facts_of
from touaco._verify.stand_ins import oven_of


def require_known_ends(instance: Instance, rows: Rows, loaded: set[str], now: float) -> None:
    """Of each batch of `loaded` jobs that may still be running, and so may hold its oven."""
    for batches in batches_by_oven(instance, rows).values():
        for batch, following in zip_longest(batches, batches[1:]):
            is_over = following and seconds(following[0].start) <= seconds(now)
            is_loaded = has_begun(batch[0], now) and all(row.job in loaded for row in batch)
            if is_loaded and not (is_over or is_mark(batch[0].job)):
                _require_known_end(instance, batch, now)


def _require_known_end(instance: Instance, batch: Rows, now: float) -> None:
    facts, stated = facts_of(instance), stated_end(batch)
    if gone := [row.job for row in batch if row.job not in facts.job_index]:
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
    end = batch[0].start + max(instance.jobs[facts.job_index[row.job]].duration for row in batch)
    # Release 1.1 wrote ends that were rounded up to the slot.
    if stated and seconds(stated) > seconds(now) and seconds(stated - end) >= facts.slot:
        planned, listed = (describe_moment(instance.start, at) for at in (stated, end))
        raise question(
            f"the plan ends {describe_batch(instance, batch)} at {planned}, but its jobs' "
            f"durations end it at {listed}; give its longest job the whole time that it takes, "
            "or change its end in the plan"
        )


def doubt_finished_but_listed(instance: Instance, rows: Rows, now: float) -> None:
    """In a table that finished jobs leave, one that stays may not have run.

    A planner may leave some there for their sizes and fees. A filter makes no such exceptions.
    """
    facts = facts_of(instance)
    known = facts.job_index
    loads = [row for row in rows if not (is_mark(row.job) or aborted_job(row.job))]
    if all(row.job in known for row in loads if has_begun(row, now)):
        return
    listed = []
    for oven, batches in batches_by_oven(instance, loads).items():
        machine = np.array([facts.machine_index.get(oven, 0)])
        for batch in batches:
            jobs = [instance.jobs[known[row.job]] for row in batch if row.job in known]
            ends = [stated_end(batch) or 0, *(batch[0].start + job.duration for job in jobs)]
            if jobs and (end := seconds(max(ends))) < seconds(now):
                (unload,) = facts.unloading.first_moments(machine, np.array([end]))
                listed += [job.id for job in jobs if unload < seconds(now)]
    cause = f"other jobs have left the table, but not {named(listed)}, which the plan has finished"
    if any(isinstance(job, Filtered) for job in listed):
        raise question(
            f"{cause} too; take what is done out of the table, lengthen what is still running, "
            "and delete from the plan what has not begun"
        )
    if listed:
        notice(f"{cause} too; to plan a job again, delete its row from the plan")
