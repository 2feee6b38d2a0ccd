"""Telling a plan of this shop from one of another."""

from collections import Counter

from touaco._history.plan import has_begun, question
from touaco._model.clock import describe_moment
from touaco._model.instance import Instance
from touaco._model.job_ids import count_name
from touaco._model.marks import is_mark
from touaco._verify.batches import named
from touaco._verify.facts import facts_of
from touaco._verify.stated import Rows, oven_of, stated_batches


def require_own(instance: Instance, rows: Rows, now: float) -> None:
    """Refuse a past that cannot be this shop's."""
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
