"""A solution's draw on the site, kept in step with its moves.

Each pause that a move touches is spent in the way that is cheapest beside the other ovens.
"""

cimport cython
from libc.math cimport INFINITY

from touaco._problem.costs cimport NONE
from touaco._problem.pauses cimport (
    COOLING, RESTING, STAYS_READY, WARMING, Choice, Rest, Way, Ways, keep_cheaper, ways_of
)
from touaco._runtime.random cimport below
from touaco._search.solution cimport Batch

import numpy as np

from touaco._problem.plans import Plan


def _record(*names, **others):
    return np.dtype([*[(name, np.intc) for name in names], *others.items()], align=True)


_CHOICE = _record("rest", "cooling", "warming")
_DRAW = _record("machine", "family", "since", "ready", "start", "length", choice=_CHOICE)
_ENTRY = _record(draw=_DRAW, detour=np.double, index=np.intc)


@cython.final
cdef class Drawing:
    def __init__(self, problem, Solution solution):
        self.solution, self.loads = solution, Loads(problem)
        self.drawn, self.fresh = np.zeros((2, solution.batches.shape[0]), _ENTRY)

    def redraw(self):
        """Start afresh, for a solution that was changed from outside."""
        cdef int index, count = self.drawn.shape[0]
        self.loads.load[:] = 0
        self.loads.over = 0
        with nogil:
            for index in range(count):
                _describe(self.solution, index, &self.drawn[index])
                if self.drawn[index].draw.machine != NONE:
                    self.loads.add_run(&self.drawn[index].draw, 1)
            for index in range(count):
                if self.drawn[index].draw.machine != NONE:
                    _spend_pause(self.loads, &self.drawn[index])
            self.loads.commit()

    def cost(self):
        """After a search: all but the demand charges."""
        detours = np.asarray(self.drawn)["detour"].sum()
        return self.solution.totals.cost + detours + self.loads.surplus_cost()

    def plan(self):
        plan, choices = self.solution.plan(), np.asarray(self.drawn)["draw"]["choice"]
        rests = np.column_stack([choices[name] for name in _CHOICE.names])
        return Plan(plan.machine, plan.start, rests[np.asarray(self.solution.jobs)["batch"]])

    cdef int crowded_job(self) noexcept nogil:
        """One whose batch helps to pass a ceiling, if a few draws find one."""
        cdef int job = NONE, _
        for _ in range(self.solution.problem.jobs):
            job = below(&self.solution.random, self.solution.problem.jobs)
            if self.loads.is_crowded(&self.drawn[self.solution.jobs[job].batch].draw):
                break
        return job

    cdef bint follow(self, double allowed) noexcept nogil:
        """Draw the move under way, unless that adds more than is `allowed`."""
        cdef int count = _list_changes(self), change
        cdef double rise = 0, energy = 0
        cdef Entry* entry
        for change in range(count):
            entry = &self.drawn[self.fresh[change].index]
            if entry.draw.machine != NONE:
                rise += self.loads.add_run(&entry.draw, -1)
                rise += self.loads.add_pause(&entry.draw, -1, &energy)
                rise -= 0 if self.for_room else entry.detour
        # From here on it only rises.
        for change in range(2 * count):
            entry = &self.fresh[change % count]
            if rise > allowed:
                break
            if entry.draw.machine == NONE:
                continue
            if change < count:
                rise += self.loads.add_run(&entry.draw, 1)
            else:
                rise += _spend_pause(self.loads, entry)
                rise += 0 if self.for_room else entry.detour
        self.solution.work += self.loads.work // 4
        self.loads.work %= 4
        if rise > allowed:
            self.loads.undo()
            return False
        for change in range(count):
            self.drawn[self.fresh[change].index] = self.fresh[change]
        self.loads.commit()
        return True


cdef int _list_changes(Drawing drawing) noexcept nogil:
    """If a move changed no draw, some pause gets the chance to make way for the other ovens."""
    cdef int saved, index, count = 0
    cdef const Draw* old
    cdef const Draw* new
    for saved in range(drawing.solution.batches_saved):
        index = drawing.solution.saved_batches[saved].index
        _describe(drawing.solution, index, &drawing.fresh[count])
        old, new = &drawing.drawn[index].draw, &drawing.fresh[count].draw
        count += (
            old.machine != new.machine or old.family != new.family or old.since != new.since
            or old.ready != new.ready or old.start != new.start or old.length != new.length
        )
    if count or not drawing.solution.problem.costs.has_links:
        return count
    index = below(&drawing.solution.random, drawing.solution.problem.jobs)
    _describe(drawing.solution, drawing.solution.jobs[index].batch, &drawing.fresh[0])
    return 1


cdef inline void _describe(Solution solution, int index, Entry* entry) noexcept nogil:
    cdef const Batch* batch = &solution.batches[index]
    cdef Draw* draw = &entry.draw
    entry.index, entry.detour = index, 0
    draw[0] = Draw(batch.machine, NONE, NONE, 0, 0, 0, Choice(STAYS_READY, NONE, NONE))
    if batch.machine == NONE:
        return
    if solution.is_batch(index):
        draw.start, draw.length = batch.start, batch.needs.length
        if solution.problem.costs.has_profiles:
            draw.family = batch.needs.family
    if solution.problem.costs.pauses.rest_count[batch.machine]:
        if solution.is_batch(batch.previous):
            draw.since = solution.end_of(batch.previous)
        if solution.is_batch(index):
            draw.ready = batch.start - solution.setup(batch.previous, index).slots


cdef double _spend_pause(Loads loads, Entry* entry) noexcept nogil:
    """Choose how, and add it to the loads. Returns the site's part of its cost."""
    cdef Draw* draw = &entry.draw
    cdef double cost, cheapest = 0, energy = 0
    if loads.costs.pauses.rest_count[draw.machine] == 0:
        return 0
    if draw.length:
        draw.choice = loads.costs.pauses.choose(draw.machine, draw.since, draw.ready)
        loads.work += 2 * (draw.ready - draw.since)
    cost = loads.add_pause(draw, 1, &cheapest)
    if cost > 0 and draw.length:
        cost += loads.add_pause(draw, -1, &energy)
        draw.choice, energy = _best_beside_others(loads, draw), 0
        cost += loads.add_pause(draw, 1, &energy)
        entry.detour = energy - cheapest
    return cost


cdef Choice _best_beside_others(Loads loads, const Draw* draw) noexcept nogil:
    """As `Pauses.choose`, with what the site adds to each slot and phase taken alone."""
    cdef int machine = draw.machine, index, at, warming
    cdef int end = max(draw.since, loads.costs.pauses.since[machine])
    cdef bint is_off = draw.since == NONE and not loads.costs.pauses.starts_warm[machine]
    cdef double cost
    cdef double least = INFINITY if is_off else _idling(loads, machine, end, draw.ready)
    cdef Choice choice = Choice(STAYS_READY, NONE, NONE)
    cdef const Rest* own
    cdef Rest rest
    cdef Ways ways
    for index in range(loads.costs.pauses.rest_count[machine]):
        if is_off and index != loads.costs.pauses.first_rest[machine]:
            continue
        own = &loads.costs.pauses.rests[machine, index]
        rest, ways = own[0], ways_of(0, INFINITY, INFINITY)
        if is_off:
            rest.cool, ways.during = 0, Way(0, NONE, 0)
        for at in range(end, draw.ready - rest.cool - rest.warm + 1):
            warming = at + rest.cool
            if at > end:
                ways.during.cost += loads.costs.pauses.step(own, RESTING, warming - 1)
                ways.during.cost += loads.add(warming - 1, warming, rest.power, False)
                ways.after.cost += _idling(
                    loads, machine, warming + rest.warm - 1, warming + rest.warm
                )
            if not is_off:
                ways.before.cost += _idling(loads, machine, at - 1, at) if at > end else 0
                cost = ways.before.cost + loads.costs.pauses.step(own, COOLING, at)
                cost += loads.add(at, warming, rest.cool_power, False)
                keep_cheaper(&ways.during, cost, at)
            cost = ways.during.cost + loads.costs.pauses.step(own, WARMING, warming)
            if cost <= ways.after.cost and cost < INFINITY:
                cost += loads.add(warming, warming + rest.warm, rest.warm_power, False)
                if cost <= ways.after.cost:
                    ways.after = Way(cost, ways.during.since, warming)
        if ways.after.cost < least:
            least, choice = ways.after.cost, Choice(index, ways.after.since, ways.after.warmed)
    return choice


cdef inline double _idling(Loads loads, int machine, int begin, int end) noexcept nogil:
    cdef double power = loads.costs.pauses.idle_power[machine]
    return loads.costs.pauses.idle(machine, begin, end) + loads.add(begin, end, power, False)
