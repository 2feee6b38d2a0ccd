"""A second reading of every rule. Each fault is the number of a batch, and a sentence."""

from collections.abc import Iterator

import numpy as np

from touaco._model.arrays import Flags, Longs
from touaco._model.clock import describe_slot
from touaco._model.limits import exact_size
from touaco._verify.batches import Batches, Faults, meeting, those
from touaco._verify.timeline import NEVER


def faults_of(batches: Batches, priced_until: int) -> Faults:
    own = _load_faults, _mixing_faults, _step_faults, _time_faults, _sequence_faults
    rules = *own, _route_faults, _resource_faults, _handling_faults
    faults = [fault for rule in rules for fault in rule(batches)]
    for what, limit in batches.facts.last_moments(priced_until).items():
        for at, batch in those(batches, batches.end > limit):
            end, last = map(batches.facts.when, (batches.end[at], limit))
            unpriced = "; the cost leaves out the rest" * ("prices" in what)
            faults.append((at, f"{batch} ends at {end}, {what} at {last}{unpriced}"))
    return (each for each in faults if not batches.is_mark[each[0]])


def _load_faults(batches: Batches) -> Faults:
    facts, machine, names = batches.facts, batches.machine, batches.facts.instance.size_names
    is_weighed = np.logical_and.reduceat(facts.is_weighed[batches.step], batches.first)
    for column, limit in enumerate(facts.limits):
        load = batches.summed(limit.size)
        of = f" for {names[column]}" if names else ""
        is_over = np.isfinite(limit.room[machine]) & (load > limit.capacity[machine])
        for at, batch in those(batches, is_over):
            most = exact_size(facts.instance.capacities[machine[at]][column] or 0)
            holds = f"holds {_sizes(batches, at, column)}"
            yield at, f"{batch} {holds}, more than the capacity {most:f}{of}"
        is_under = (column == 0) & is_weighed & (load < limit.min_load[machine])
        for at, batch in those(batches, is_under):
            least = exact_size(facts.instance.machines[machine[at]].min_load)
            holds = f"holds {_sizes(batches, at, 0)}"
            yield at, f"{batch} {holds}, less than the min_load {least:f}{of}"


def _sizes(batches: Batches, at: int, column: int) -> str:
    return " + ".join(
        f"{exact_size(each.size[column]):f}" for each in batches.steps_of(at) if each.size
    )


def _mixing_faults(batches: Batches) -> Faults:
    family = batches.facts.family[batches.step]
    mixed = np.logical_or.reduceat(family != batches.family[batches.of], batches.first)
    for at, batch in those(batches, mixed):
        families = sorted({step.family for step in batches.steps_of(at)})
        yield at, f"{batch} holds more than one family: {' and '.join(map(repr, families))}"
    lowest, highest = batches.facts.temperature[batches.step].T
    coolest = np.maximum.reduceat(lowest, batches.first)
    for at, batch in those(batches, coolest > np.minimum.reduceat(highest, batches.first)):
        ranges = [step.temperature for step in batches.steps_of(at) if step.temperature]
        apart = min(ranges, key=lambda each: each[1]), max(ranges)
        named = (" to ".join(f"{end:g}" for end in dict.fromkeys(each)) for each in apart)
        yield at, f"{batch} holds more than one temperature: {' °C and '.join(named)} °C"


def _step_faults(batches: Batches) -> Faults:
    facts, when, steps = batches.facts, batches.facts.when, batches.step
    start, unload = batches.start[batches.of], batches.unload[batches.of]

    def rows(broken: Flags) -> Iterator[tuple[int, int, str]]:
        for at, step in zip(batches.of[broken].tolist(), steps[broken].tolist(), strict=True):
            yield at, step, facts.instance.steps[step].label

    for at, step, name in rows(facts.is_tied[steps]):
        machine = facts.instance.machines[batches.machine[at]]
        allowed = facts.instance.steps[step].machines
        if machine.name not in allowed:
            only = ", ".join(map(repr, allowed))
            yield at, f"{name} is not allowed on the machine {machine.name!r}, only on {only}"
    release = facts.release[steps]
    for at, step, name in rows((release > 0) & (start < release)):
        early = f"starts at {when(batches.start[at])}, before its release"
        yield at, f"{name} {early}, {when(facts.release[step])}"
    for at, step, name in rows((unload > facts.due[steps]) & ~facts.may_be_late[steps]):
        ends = f"ends at {when(batches.end[at])}{_wait(batches, at)}"
        yield at, f"{name} {ends}, but is due at {when(facts.due[step])}"
    cools = facts.cooling[batches.machine] > 0
    stay = np.where(cools, batches.end, batches.unload) - batches.start
    for at, step, name in rows(stay[batches.of] > facts.max_duration[steps]):
        stays = f"stays {describe_slot(stay[at])} in {batches.describe(at)}"
        longer = f"longer than its max_duration of {describe_slot(facts.max_duration[step])}"
        yield at, f"{name} {stays}{'' if cools[at] else _wait(batches, at)}, {longer}"


def _wait(batches: Batches, at: int) -> str:
    cooled = batches.end[at] + batches.facts.cooling[batches.machine[at]]
    if (unload := batches.unload[at]) == batches.end[at]:
        return ""
    why = "cools" if unload == cooled else "finds nobody to unload it"
    return f" and {why} until {batches.facts.when(unload)}"


def _time_faults(batches: Batches) -> Faults:
    facts, when, start, end = batches.facts, batches.facts.when, batches.start, batches.end
    for at, batch in those(batches, start < 0):
        yield at, f"{batch} starts before the plan does, at {when(0)}"
    if facts.instance.slot is not None:
        for at, batch in those(batches, (start % facts.slot > 0) & ~batches.reported[0]):
            yield at, f"{batch} starts off the grid of {describe_slot(facts.slot)} slots"
    staffed = facts.staffed.first_moments(batches.machine, start, with_ends=False)
    for at, batch in those(batches, staffed > start):
        yield at, f"{batch} starts outside the staffed hours"
    for at, batch, span in meeting(batches, facts.down, start, end):
        yield at, f"{batch} runs while the machine is down, {span}"


def cannot_have_run(batches: Batches) -> Flags:
    """A plant may break any other rule, but runs no batch in an oven that is busy or down,
    and no step before the one before it has ended.
    """
    before = _last_to_end(batches)
    overlaps = batches.follows & ~batches.is_mark[before] & (batches.start < batches.end[before])
    is_down = batches.facts.down.met_by(batches.machine, batches.start, batches.end)[0]
    is_impossible: Flags = (overlaps | is_down) & ~batches.is_mark
    rows, earlier = batches.links
    later = batches.of[rows]
    is_impossible[later[batches.start[later] < batches.end[earlier]]] = True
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
    pause, least = batches.start - batches.end[before], batches.facts.least_pause[batches.machine]
    for at, batch in those(batches, batches.follows & ~batches.is_mark[before] & (pause < least)):
        if pause[at] < 0:
            until = batches.facts.when(batches.end[before[at]])
            yield at, f"{batch} overlaps {batches.describe(before[at])}, which ends at {until}"
        else:
            short, needed = describe_slot(pause[at]), describe_slot(least[at])
            cools = least[at] == batches.facts.cooling[batches.machine[at]]
            why = "the load before it cools for" if cools else "the changeover is"
            yield at, f"{batch} follows a pause of {short}; {why} {needed}"


def _route_faults(batches: Batches) -> Faults:
    """A step that is missing from the plan binds no other."""
    facts, when = batches.facts, batches.facts.when
    rows, earlier = batches.links
    later, step = batches.of[rows], batches.step[rows]
    start, end, unload = batches.start[later], batches.end[earlier], batches.unload[earlier]
    is_early, is_late = start < unload + facts.min_wait[step], start > end + facts.max_wait[step]
    for link in np.flatnonzero(is_early | is_late).tolist():
        before, own = facts.instance.steps[step[link] - 1 : step[link] + 1]
        if is_late[link]:
            wait, most = map(describe_slot, (start[link] - end[link], facts.max_wait[step[link]]))
            why = f"{wait} after its step {before.name!r} ends; its max_wait is {most}"
        elif start[link] < unload[link]:
            why = f"before its step {before.name!r} is unloaded, at {when(unload[link])}"
        else:
            wait = describe_slot(start[link] - unload[link])
            least = describe_slot(facts.min_wait[step[link]])
            why = f"{wait} after its step {before.name!r} is unloaded; its min_wait is {least}"
        yield int(later[link]), f"{own.label} starts at {when(start[link])}, {why}"


def _resource_faults(batches: Batches) -> Faults:
    for name, stock in dict(batches.facts.instance.resources).items():
        needs = batches.summed(batches.facts.needs[name])
        used = _in_use(batches, batches.unload, needs)
        for at, batch in those(batches, (needs > 0) & (used > stock)):
            yield at, f"with {batch}, {used[at]} of {name!r} are in use, but there are {stock}"


def _handling_faults(batches: Batches) -> Faults:
    facts = batches.facts
    handling = facts.handling[batches.machine] * ~batches.is_mark
    loads = _in_use(batches, batches.start + handling, np.sign(handling))
    people = facts.people(batches.start)
    for at, batch in those(batches, (handling > 0) & (people > 0) & (loads > people)):
        there = "1 person is" if people[at] == 1 else f"{people[at]} people are"
        yield at, f"with {batch}, {loads[at]} loads are handled at once, but {there} there"


def _in_use(batches: Batches, until: Longs, amount: Longs) -> Longs:
    """What is held once each batch has taken its amount. What is given back then comes first."""
    if not amount.any():
        return amount
    changes = np.concatenate([amount, -amount])
    order = np.lexsort((changes > 0, np.append(batches.start, until), np.tile(batches.plan, 2)))
    levels = np.empty_like(changes)
    levels[order] = np.cumsum(changes[order])
    return levels[: len(amount)]
