"""The rules that tie batches of several ovens together: routes, resources and people."""

import numpy as np

from touaco._model.arrays import Longs
from touaco._model.clock import describe_slot
from touaco._verify.batches import Batches, Faults, those


def route_faults(batches: Batches) -> Faults:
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


def resource_faults(batches: Batches) -> Faults:
    for name, stock in dict(batches.facts.instance.resources).items():
        needs = np.add.reduceat(batches.facts.needs[name][batches.step], batches.first)
        used = _in_use(batches, batches.unload, needs)
        for at, batch in those(batches, (needs > 0) & (used > stock)):
            yield at, f"with {batch}, {used[at]} of {name!r} are in use, but there are {stock}"


def handling_faults(batches: Batches) -> Faults:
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
