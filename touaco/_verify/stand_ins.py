"""Steps for the rows of a plan that the instance lacks: those that are done, and the marks."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from touaco._model.clock import HOUR, describe_moment, seconds
from touaco._model.errors import notice
from touaco._model.instance import Instance
from touaco._model.job import Step
from touaco._model.job_ids import aborted_job, count_name
from touaco._model.machine import longest_setup
from touaco._model.marks import UNKNOWN_FAMILY, is_mark, marked_family
from touaco._model.resumed import with_steps
from touaco._model.steps import ONLY_STEP, JobStep
from touaco._verify.facts import Facts, facts_of
from touaco._verify.placements import Placement

Place = tuple[str, int]  # an oven, and a start in seconds


def with_stand_ins(
    instance: Instance, rows: Sequence[Placement], now: int, done_before: int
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
    if done := sorted((row for row in gone if row.key not in added), key=lambda row: row.start):
        batches = _by_place(instance, rows)
        following = {
            one: batches[next_] for one, next_ in pairwise(sorted(batches)) if one[0] == next_[0]
        }
        counted = {(count_name(at.job), at.name): at.family for at in own if "#" in at.job}
        firsts = {step.job: at for at, step in enumerate(own) if step.size and not step.follows}
        waiting = {job.id: job.steps[0] for job in instance.jobs if job.steps}
        for row in done:
            oven, start = place = oven_of(instance, row), seconds(row.start)
            mates = [step for at in batches[place] if (step := facts.find(at.key))]
            if ends := [seconds(at.end) for at in batches[place] if at.end is not None]:
                end = max(ends)
            else:
                end = start if mates else _latest_end(facts, place, following.get(place, ()), now)
            families = [*(step.family for step in mates), *(at.family for at in batches[place])]
            families += [counted.get((count_name(at.job), at.key[1])) for at in batches[place]]
            family = next((each for each in families if each is not None), UNKNOWN_FAMILY)
            duration, in_route = max(end - start, 1) / HOUR, row.key[1] != ONLY_STEP
            added[row.key] = JobStep(*row.key, duration, family=family, in_route=in_route)
            again = facts.step_index.get((aborted_job(row.job) or "", row.key[1]))
            if again is not None and end > now:
                own[again] = own[again]._replace(release=max(own[again].release, end / HOUR))
            if row.job in waiting and start < now and oven in facts.machine_index:
                unload = facts.unloads(np.array([facts.machine_index[oven]]), np.array([end]))[0]
                first = firsts[row.job]
                own[first] = _waiting(own[first], waiting[row.job], end / HOUR, int(unload) / HOUR)
    steps = (*own, *added.values())
    return instance if steps == instance.steps else with_steps(instance, steps)


def _waiting(step: JobStep, stated: Step, end: float, unload: float) -> JobStep:
    last_start = None if stated.max_wait is None else end + stated.max_wait
    return step._replace(release=max(step.release, unload + stated.min_wait), max_wait=last_start)


def _by_place(instance: Instance, rows: Sequence[Placement]) -> dict[Place, list[Placement]]:
    batches = defaultdict(list)
    for row in rows:
        batches[oven_of(instance, row), seconds(row.start)].append(row)
    return batches


def _latest_end(facts: Facts, place: Place, following: Sequence[Placement], now: int) -> int:
    """Of a batch whose length is not known: in time for down time and the next batch, or now."""
    (oven, start), instance = place, facts.instance
    if (at := facts.machine_index.get(oven)) is None:
        return now
    machine, limits = instance.machines[at], [now]
    for row in following:
        family = (facts.find(row.key) or row).family
        pause = max(facts.least_pause[at] / HOUR, longest_setup(machine.setups, family).duration)
        limits += [seconds(row.start - pause), seconds(row.rest_start or row.start)]
    limits += [begin for begin in facts.down.of(at, now)[0].tolist() if begin > start][:1]
    return min(limits)


def notice_guessed_ends(instance: Instance, rows: Sequence[Placement], now: float) -> None:
    known = facts_of(instance).step_index
    begun = [row for row in rows if seconds(row.start) < seconds(now) and not is_mark(row.job)]
    guessed = [
        place
        for place, batch in _by_place(instance, begun).items()
        if all(row.end is None for row in batch) and any(row.key not in known for row in batch)
    ]
    if guessed:
        oven, start = guessed[-1]
        more = f", nor that of {len(guessed) - 1:,} more" * (len(guessed) > 1)
        notice(
            f"neither the table nor the plan gives the end of the batch on {oven!r} from "
            f"{describe_moment(instance.start, start / HOUR)}{more}; it is paid for as long as its "
            "jobs in the table take, or else until its oven's next batch, or until now"
        )


def oven_of(instance: Instance, row: Placement) -> str:
    return row.machine or (instance.machines[0].name if len(instance.machines) == 1 else "")
