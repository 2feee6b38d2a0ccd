"""Why the jobs that are confined to some window do not fit into it together. Each is a proof."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from touaco._bounds.counting import least_batches
from touaco._bounds.wording import describe_limit, describe_slots, name_jobs
from touaco._model.arrays import Flags, Floats, Ints, Longs
from touaco._problem.problem import Problem

_MAX_EDGES = 200  # at which a window may begin, and at which it may end
_WINDOW_WORK = 1e5  # windows examined closely x jobs
_MAX_SETS = 6  # of machines to which some jobs are confined


def overfull_windows(problem: Problem) -> Iterator[str]:
    confined = problem.eligible[~problem.eligible.all(axis=1)]
    packed, counts = np.unique(np.packbits(confined, axis=1), axis=0, return_counts=True)
    commonest = packed[np.argsort(-counts, kind="stable")[:_MAX_SETS]]
    for machines in [np.ones(problem.machines), *np.unpackbits(commonest, 1, problem.machines)]:
        yield from _too_little_oven_time(problem, machines > 0)
    for resource in range(len(problem.stock) * ("resources" in problem.rules)):
        yield from _too_few_of(problem, resource)
    if "handling" in problem.rules and problem.handling.any():
        yield from _too_few_people(problem)


def _too_little_oven_time(problem: Problem, machines: Flags) -> Iterator[str]:
    slots, ovens = np.arange(problem.slots + 1), int(machines.sum())
    reach = np.maximum.accumulate(slots + np.minimum(problem.room, problem.duration.max()), axis=1)
    usable = (reach > slots)[problem.calendar[machines]].sum(axis=0)  # by slot
    demand = problem.size * problem.duration.astype(float)
    is_confined = problem.eligible[:, ~machines].sum(axis=1) == 0
    names = ", ".join(repr(each.name) for each in compress(problem.instance.machines, machines))
    offer = "the oven offers" if ovens == 1 else "the ovens offer"
    if not machines.all():
        offer = f"the ovens that can take them ({names}) offer"
        offer = f"the one oven that can take them, {names}, offers" if ovens == 1 else offer
    for begin, end, jobs in _crowded(problem, is_confined, problem.due, demand, usable):
        needed, pause = least_batches(problem, jobs), problem.costs.least_pauses[machines].min()
        pauses = int(pause) * max(int(needed.at_least[0]) - ovens, 0)
        for work, room, kind in (
            (needed.total, int(usable[begin:end].sum()), ""),
            (needed.total + pauses, ovens * (end - begin), " with changeovers"),
        ):
            if work > room:
                yield (
                    f"{_window(problem, begin, end, jobs)} must run for at least "
                    f"{describe_slots(problem, work)}{kind}, but {offer} only "
                    f"{describe_slots(problem, room)}"
                )


def _too_few_of(problem: Problem, resource: int) -> Iterator[str]:
    """A step holds its needs for no less than its own duration."""
    name, stock = list(dict(problem.instance.resources))[resource], int(problem.stock[resource])
    held = problem.needs[:, resource] * problem.duration.astype(float)
    for begin, end, jobs in _crowded(problem, held > 0, problem.due, held, np.ones(problem.slots)):
        if (work := int(held[jobs].sum())) > stock * (end - begin) > 0:
            yield (
                f"{_window(problem, begin, end, jobs)} would hold at least "
                f"{-(-work // (end - begin)):,} of the resource {name!r} at one time, "
                f"but it has only {stock:,}"
            )


def _too_few_people(problem: Problem) -> Iterator[str]:
    """The loads that start within one handling time are all being handled at the last start."""
    is_handled = problem.eligible[:, problem.handling == 0].sum(axis=1) == 0
    handling = int(problem.handling[problem.handling > 0].min())
    people = problem.people.clip(max=problem.steps) * problem.room.any(axis=0)
    ends = problem.due - problem.duration + 1  # of the starts
    demand = problem.size.astype(float) + 1
    for begin, end, jobs in _crowded(problem, is_handled, ends, demand, people):
        own = np.trim_zeros(people[begin:end])
        most = np.pad(own, (0, -len(own) % handling)).reshape(-1, handling).max(axis=1).sum()
        if (loads := least_batches(problem, jobs).at_least[0]) > most:
            yield (
                f"{_window(problem, begin, end, jobs)} must start in at least {loads:,} loads, but "
                f"the people who are there can handle only {most:,}"
            )


def _window(problem: Problem, begin: int, end: int, jobs: Longs) -> str:
    span = f"between {problem.describe(begin)} and {describe_limit(problem, end)}"
    return f"{span}, {name_jobs(problem, jobs.tolist())}"


def _crowded(
    problem: Problem, chosen: Flags, due: Ints, demand: Floats, offered: Floats
) -> Iterator[tuple[int, int, Longs]]:
    """The windows whose chosen jobs demand the most for what their slots offer, with those jobs."""
    if not len(jobs := np.flatnonzero(chosen)):
        return
    release, due, until = problem.release[jobs], due[jobs], np.append(0, offered.cumsum())
    begins, ends = _edges(release), _edges(due)
    area = np.zeros((len(begins), len(ends)))
    cells = begins.searchsorted(release, "right") - 1, ends.searchsorted(due)
    np.add.at(area, cells, demand[jobs])
    area = np.cumsum(np.cumsum(area[::-1], axis=0)[::-1], axis=1)
    crowding = area / np.maximum(until[ends] - until[begins][:, None], 0.5)
    count = min(np.count_nonzero(area), max(int(_WINDOW_WORK / (len(jobs) + 200)), 2))
    worst = np.unravel_index(np.argsort(-crowding, axis=None, kind="stable")[:count], area.shape)
    for begin, end in zip(begins[worst[0]].tolist(), ends[worst[1]].tolist(), strict=True):
        yield begin, end, jobs[(release >= begin) & (due <= end)]


def _edges(times: Ints) -> Ints:
    times = np.unique(times)
    edges: Ints = times[np.unique(np.linspace(0, len(times) - 1, _MAX_EDGES).astype(int))]
    return edges
