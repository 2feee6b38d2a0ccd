"""Steps for the rows of a plan that the instance lacks: those that are done, and the marks."""

from collections.abc import Sequence

from touaco._model.clock import HOUR, seconds
from touaco._model.errors import notice
from touaco._model.instance import Instance
from touaco._model.job_ids import aborted_job, count_name
from touaco._model.machine import longest_setup
from touaco._model.marks import UNKNOWN_FAMILY, is_mark, marked_family
from touaco._model.resumed import with_steps
from touaco._model.steps import ONLY_STEP, JobStep
from touaco._verify.facts import facts_of
from touaco._verify.placements import Placement
from touaco._verify.stated import Rows, StatedBatch, stated_batches
from touaco._verify.times import NEVER


def with_stand_ins(
    instance: Instance, rows: Sequence[Placement], now: int, done_before: int = NEVER
) -> Instance:
    """They have no size, and follow the instance's own steps. A mark has no duration either.

    A step whose end is reported has taken just so long. A step is released only when its aborted
    run ends, and a first one waits after an earlier step that has left the table.
    """
    facts, own = facts_of(instance), list(instance.steps)
    reported = [(row, row.actual_end) for row in rows if row.actual_end is not None]
    for row, actual_end in reported:
        if (at := facts.step_index.get(row.key)) is not None:
            own[at] = own[at]._replace(duration=actual_end - row.start, durations=())
    strangers = [row for row in rows if row.key not in facts.step_index]
    added = {
        row.key: JobStep(*row.key, 0, family=marked_family(row.job) or "")
        for row in strangers
        if is_mark(row.job)
    }
    gone = (row for row in strangers if seconds(row.start) < done_before or row.is_reported)
    if done := {row.key for row in gone} - added.keys():
        counted = {(count_name(at.job), at.name): at.family for at in own}
        firsts = {step.job: at for at, step in enumerate(own) if step.size and not step.follows}
        waiting = {job.id: job.steps[0] for job in instance.jobs if job.steps}
        for batch in sorted(stated_batches(instance, rows), key=lambda batch: batch.start):
            if not (left := [row for row in batch.rows if row.key in done]):
                continue
            if (end := batch.stated_end) is None:
                end = batch.start if batch.steps else _latest_end(batch, now)
            duration, family = max(end - batch.start, 1) / HOUR, batch.family
            for row in batch.rows if family == UNKNOWN_FAMILY else ():
                family = counted.get((count_name(row.job), row.key[1]), family)
            for row in left:
                in_route = row.key[1] != ONLY_STEP
                added[row.key] = JobStep(*row.key, duration, family=family, in_route=in_route)
                again = facts.step_index.get((aborted_job(row.job) or "", row.key[1]))
                if again is not None and end > now:
                    own[again] = own[again]._replace(release=max(own[again].release, end / HOUR))
                if row.job in waiting and batch.start < now:
                    first, unload = firsts[row.job], batch.unload(end)
                    own[first] = own[first].after(end / HOUR, unload / HOUR, waiting[row.job])
    steps = (*own, *added.values())
    return instance if steps == instance.steps else with_steps(instance, steps)


def _latest_end(batch: StatedBatch, now: int) -> int:
    """Of a batch whose length is not known: in time for down time and the next batch, or now."""
    facts, following, limits = batch.facts, batch.following, [now]
    if (at := facts.machine_index.get(batch.oven)) is None:
        return now
    if following:
        setup = longest_setup(facts.instance.machines[at].setups, following.family)
        limits.append(following.start - max(int(facts.least_pause[at]), seconds(setup.duration)))
        limits += [seconds(row.rest_start or row.start) for row in following.rows]
    limits += [begin for begin in facts.down.of(at, now)[0].tolist() if begin > batch.start][:1]
    return min(limits)


def notice_guessed_ends(instance: Instance, rows: Rows, now: float) -> None:
    begun = (at for at in stated_batches(instance, rows) if at.start < seconds(now))
    if guessed := [at for at in begun if at.stated_end is None and at.gone and not at.is_mark]:
        more = f", nor that of {len(guessed) - 1:,} more" * (len(guessed) > 1)
        notice(
            f"neither the table nor the plan gives the end of {guessed[-1]}{more}; it is paid for "
            "as long as its jobs in the table take, or else until its oven's next batch or now"
        )
