"""Jobs for the rows of a plan that the instance lacks: those that are done, and the marks."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from touaco._model.clock import HOUR, seconds
from touaco._model.instance import Instance, Job
from touaco._model.marks import UNKNOWN_FAMILY, is_mark, marked_family
from touaco._verify.facts import facts_of
from touaco._verify.placements import Placement


class StandIn(Job):
    """It has no size, and a mark has no duration either."""

    def __post_init__(self) -> None:
        pass


def with_stand_ins(
    instance: Instance, rows: Sequence[Placement], now: int, done_before: int
) -> Instance:
    """A batch of unknown jobs and no stated end lasts until its oven's next, or else `now`."""
    known = facts_of(instance).job_index
    strangers = [row for row in rows if row.job not in known]
    jobs = {
        row.job: StandIn(row.job, 0, 0, family=marked_family(row.job) or "")
        for row in strangers
        if is_mark(row.job)
    }
    if done := [at for at in strangers if seconds(at.start) < done_before and at.job not in jobs]:
        batches: dict[tuple[str, int], list[Placement]] = defaultdict(list)
        for row in rows:
            batches[oven_of(instance, row), seconds(row.start)].append(row)
        following = dict(pairwise(sorted(batches)))
        counted = {_stem(job.id): job.family for job in instance.jobs if "#" in job.id}
        for row in done:
            oven, start = place = oven_of(instance, row), seconds(row.start)
            mates = [instance.jobs[known[at.job]] for at in batches[place] if at.job in known]
            next_oven, next_start = following.get(place, (oven, now))
            guess = start if mates else min(next_start if next_oven == oven else now, now)
            end = max((seconds(at.end) for at in batches[place] if at.end), default=guess)
            families = [*(job.family for job in mates), *(at.family for at in batches[place])]
            families += [counted.get(_stem(at.job)) for at in batches[place] if "#" in at.job]
            family = next((each for each in families if each is not None), UNKNOWN_FAMILY)
            jobs[row.job] = StandIn(row.job, max(end - start, 1) / HOUR, 0, family=family)
    return replace(instance, jobs=(*instance.jobs, *jobs.values())) if jobs else instance


def _stem(job: str) -> str:
    """What the jobs of one `count` share."""
    return job.rpartition("#")[0]


def oven_of(instance: Instance, row: Placement) -> str:
    return row.machine or (instance.machines[0].name if len(instance.machines) == 1 else "")
