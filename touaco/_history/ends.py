"""When the batches that have begun end, as far as the plan and the table settle it."""

from itertools import zip_longest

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
from touaco._model.marks import is_mark
from touaco._verify.facts import facts_of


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


def notice_finished_but_listed(instance: Instance, rows: Rows, now: float) -> None:
    """In a table that finished jobs leave, one that stays may not have run."""
    known = facts_of(instance).job_index
    begun = [row for row in rows if has_begun(row, now) and not is_mark(row.job)]
    listed = [
        row.job
        for row in begun
        if row.job in known
        and seconds(row.start + instance.jobs[known[row.job]].duration) <= seconds(now)
    ]
    if listed and any(row.job not in known for row in begun):
        notice(
            f"other jobs have left the table, but not {named(listed)}, which the plan has finished "
            "too; to plan a job again, delete its row from the plan"
        )
