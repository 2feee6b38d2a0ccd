"""A second reading of every rule. Each fault is the number of a batch, and a sentence."""

from collections.abc import Iterator

import numpy as np

from touaco._model.arrays import Flags, Longs
from touaco._model.limits import exact_size
from touaco._verify.batches import Batches
from touaco._verify.times import NEVER, describe_span

Faults = Iterator[tuple[int, str]]


def faults_of(batches: Batches, priced_until: int) -> Faults:
    return (each for each in _any_faults(batches, priced_until) if not batches.is_mark[each[0]])


def _any_faults(batches: Batches, priced_until: int) -> Faults:
    for rule in (_content_faults, _job_faults, _time_faults, _sequence_faults):
        yield from rule(batches)
    when = batches.facts.when
    for at, batch in those(batches, batches.end > priced_until):
        ends = f"ends at {when(batches.end[at])}, but the prices end at {when(priced_until)}"
        yield at, f"{batch} {ends}; the cost leaves out the rest"
    for name, end in batches.facts.load_ends.items():
        for at, batch in those(batches, batches.end > end):
            yield at, f"{batch} ends at {when(batches.end[at])}, but the {name} ends at {when(end)}"


def those(batches: Batches, broken: Flags) -> Faults:
    return ((at, batches.describe(at)) for at in np.flatnonzero(broken).tolist())


def _content_faults(batches: Batches) -> Faults:
    facts = batches.facts
    load = np.add.reduceat(facts.size[batches.job], batches.first)
    for at, batch in those(batches, load > facts.capacity[batches.machine]):
        capacity = exact_size(facts.instance.machines[batches.machine[at]].capacity)
        yield at, f"{batch} holds {_sizes(batches, at)}, more than the capacity {capacity:f}"
    is_weighed = np.minimum.reduceat(facts.size[batches.job], batches.first) > 0
    for at, batch in those(batches, is_weighed & (load < facts.min_load[batches.machine])):
        least = exact_size(facts.instance.machines[batches.machine[at]].min_load)
        yield at, f"{batch} holds {_sizes(batches, at)}, less than the min_load {least:f}"
    family = facts.family[batches.job]
    mixed = np.logical_or.reduceat(family != batches.family[batches.of], batches.first)
    for at, batch in those(batches, mixed):
        families = sorted({job.family for job in batches.jobs_of(at)})
        yield at, f"{batch} holds more than one family: {' and '.join(map(repr, families))}"
    # A job that is done has no size, and its temperature is no longer known.
    temperature = np.nan_to_num(facts.temperature[batches.job], nan=np.finfo(float).max)
    is_known = facts.size[batches.job] > 0
    lowest = np.minimum.reduceat(np.where(is_known, temperature, np.inf), batches.first)
    highest = np.maximum.reduceat(np.where(is_known, temperature, -np.inf), batches.first)
    for at, batch in those(batches, lowest < highest):
        stated = dict.fromkeys(job.temperature for job in batches.jobs_of(at) if job.size)
        named = " and ".join("none" if each is None else f"{each:g} °C" for each in stated)
        yield at, f"{batch} holds more than one temperature: {named}"


def _sizes(batches: Batches, at: int) -> str:
    return " + ".join(f"{exact_size(job.size):f}" for job in batches.jobs_of(at))


def _job_faults(batches: Batches) -> Faults:
    facts, when = batches.facts, batches.facts.when
    start, unload = batches.start[batches.of], batches.unload[batches.of]

    def rows(broken: Flags) -> Iterator[tuple[int, int, str]]:
        for at, job in zip(batches.of[broken].tolist(), batches.job[broken].tolist(), strict=True):
            yield at, job, f"job {facts.instance.jobs[job].id!r}"

    for at, job, name in rows(facts.is_tied[batches.job]):
        machine = facts.instance.machines[batches.machine[at]]
        allowed = facts.instance.jobs[job].machines
        if machine.name not in allowed:
            only = ", ".join(map(repr, allowed))
            yield at, f"{name} is not allowed on the machine {machine.name!r}, only on {only}"
    release = facts.release[batches.job]
    for at, job, name in rows((release > 0) & (start < release)):
        early = f"starts at {when(batches.start[at])}, before its release"
        yield at, f"{name} {early}, {when(facts.release[job])}"
    for at, job, name in rows((unload > facts.due[batches.job]) & ~facts.may_be_late[batches.job]):
        ends = f"ends at {when(batches.end[at])}{_wait(batches, at)}"
        yield at, f"{name} {ends}, but is due at {when(facts.due[job])}"
    for at, job, name in rows(unload - start > facts.max_duration[batches.job]):
        stay, most = batches.unload[at] - batches.start[at], describe_span(facts.max_duration[job])
        stays = f"stays {describe_span(stay)} in {batches.describe(at)}{_wait(batches, at)}"
        yield at, f"{name} {stays}, longer than its max_duration of {most}"


def _wait(batches: Batches, at: int) -> str:
    if batches.unload[at] == batches.end[at]:
        return ""
    return f" and finds nobody to unload it until {batches.facts.when(batches.unload[at])}"


def _time_faults(batches: Batches) -> Faults:
    facts, when, start, end = batches.facts, batches.facts.when, batches.start, batches.end
    for at, batch in those(batches, start < 0):
        yield at, f"{batch} starts before the plan does, at {when(0)}"
    if facts.instance.slot is not None:
        for at, batch in those(batches, start % facts.slot > 0):
            yield at, f"{batch} starts off the grid of {describe_span(facts.slot)} slots"
    if facts.instance.staffed:
        staffed = np.array([facts.is_staffed(second) for second in start.tolist()], dtype=bool)
        for at, batch in those(batches, ~staffed):
            yield at, f"{batch} starts outside the staffed hours"
    for at, batch in those(batches, end > facts.horizon):
        yield at, f"{batch} ends at {when(end[at])}, after the horizon at {when(facts.horizon)}"
    is_down, spans = facts.down.met_by(batches.machine, start, end)
    for at, batch in those(batches, is_down):
        span = f"from {when(spans[0, at])} to {when(spans[1, at])}"
        yield at, f"{batch} runs while the machine is down, {span}"


def cannot_have_run(batches: Batches) -> Flags:
    """A plant may break any other rule, but runs no batch in an oven that is busy or down."""
    before = _last_to_end(batches)
    overlaps = batches.follows & ~batches.is_mark[before] & (batches.start < batches.end[before])
    is_down = batches.facts.down.met_by(batches.machine, batches.start, batches.end)[0]
    is_impossible: Flags = (overlaps | is_down) & ~batches.is_mark
    return is_impossible


def _last_to_end(batches: Batches) -> Longs:
    """Of the batches before each one on its machine."""
    # Complex numbers compare by their real part first, so each machine's maximum starts afresh.
    ends = np.cumsum(~batches.follows) + 1j * np.where(
        batches.is_mark, -np.float64(NEVER), batches.end
    )
    ends_last = np.arange(len(ends)) * (ends == np.maximum.accumulate(ends))
    return np.roll(np.maximum.accumulate(ends_last), 1)


def _sequence_faults(batches: Batches) -> Faults:
    before = _last_to_end(batches)
    pause, least = batches.start - batches.end[before], batches.facts.changeover[batches.machine]
    for at, batch in those(batches, batches.follows & ~batches.is_mark[before] & (pause < least)):
        if pause[at] < 0:
            until = batches.facts.when(batches.end[before[at]])
            yield at, f"{batch} overlaps {batches.describe(before[at])}, which ends at {until}"
        else:
            short, needed = describe_span(pause[at]), describe_span(least[at])
            yield at, f"{batch} follows a pause of {short}; the changeover is {needed}"
