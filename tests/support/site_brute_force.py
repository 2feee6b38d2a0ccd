"""The least costs of ovens that a site, routes, resources or people join, from every move of every
oven in every slot.

All plans grow together, slot by slot. One is dropped only if it breaks a rule, or if another in
the same state is at least as cheap whatever follows.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from touaco import Site

from support.oven_moves import OvenMoves
from support.plain_links import OPEN, PlainLinks, ovens_are_linked
from support.plain_meter import PlainMeter
from support.plain_oven import ticks


@dataclass
class Plans:
    """A row for each plan."""

    states: np.ndarray  # [plan, oven], as places in that oven's list of states
    jobs: np.ndarray  # the steps that are settled, as bits
    runs: np.ndarray  # [plan, step], as in `PlainLinks`
    end: np.ndarray  # the makespan, in slots
    cost: np.ndarray  # with the demand charges of the peaks so far
    peaks: np.ndarray  # [plan, peak]
    energy: np.ndarray  # the ovens' kWh in the open interval
    power: np.ndarray  # the ovens' kW in this slot

    def __getitem__(self, rows):
        return Plans(*(column[rows] for column in vars(self).values()))


@lru_cache(maxsize=8)  # the assertions ask about one instance several times
def least_costs_on_site(instance, ovens=None, begun=()):
    """By deadline in slots. A replan brings its own `ovens`, and the batches that have `begun`."""
    site = instance.site or Site(interval=instance.slot or 1)
    meter, slots = PlainMeter(replace(instance, site=site)), len(ticks(instance)) - 1
    ovens = ovens or [OvenMoves(instance, each) for each in instance.machines]
    states, links = [[oven.first] for oven in ovens], PlainLinks(instance)
    all_jobs, are_linked = 2 ** len(instance.steps) - 1, ovens_are_linked(instance)
    plans = _empty_plan(len(ovens), len(instance.steps) * are_linked, meter)

    def runs_of(oven, move):
        times = move.start * oven.oven.tick, move.end * oven.oven.tick
        return links.runs_of(oven.oven, move.jobs, *times) if are_linked else []

    for index, move in begun:
        plans.jobs |= move.jobs
        plans.runs += np.array(runs_of(ovens[index], move), int)
    for now in range(slots):
        plans.power[:] = 0
        for index, oven in enumerate(ovens):
            ways = [list(oven.through(now, state)) for state in states[index]]
            runs = [runs_of(oven, move) for moves in ways for _, move in moves]
            plans, states[index] = _moved(plans, index, ways, runs)
            if are_linked:
                plans = plans[links.are_kept(plans.runs, now * oven.oven.tick)]
        plans = _billed(plans, meter, now)
        if are_linked:
            plans.runs = links.forgetting(plans.runs, (now + 1) * oven.oven.tick)
        # A job that is still to start will end later than now, so earlier ends are all alike.
        plans.end[(plans.jobs != all_jobs) & (plans.end <= now + 1)] = 0
        plans = _undominated(plans, meter)
    for index, oven in enumerate(ovens):
        may_stop = np.array(list(map(oven.may_stop, states[index])), dtype=bool)
        plans = plans[may_stop[plans.states[:, index]]]
    plans, least = plans[plans.jobs == all_jobs], np.full(slots + 1, math.inf)
    np.minimum.at(least, plans.end, plans.cost)
    return tuple(np.minimum.accumulate(least).tolist())


def _empty_plan(ovens, steps, meter):
    peaks = np.array([[each.own for each in meter.peaks]], dtype=float)
    (jobs, end), (cost, energy, power) = np.zeros((2, 1), int), np.zeros((3, 1))
    runs = np.full((1, steps), OPEN)
    return Plans(np.zeros((1, ovens), int), jobs, runs, end, cost, peaks, energy, power)


def _moved(plans, oven, ways, runs):
    """Each plan with each of the `ways` from this oven's state, and the oven's new states."""
    places = {}
    table = [
        (places.setdefault(move.state, len(places)), move.jobs, move.end, move.fees, power)
        for moves in ways
        for power, move in moves
    ]
    table = np.array(table, dtype=float).reshape(-1, 5).T
    (state, jobs, end), (fees, power) = table[:3].astype(int), table[3:]
    counts, before = np.array(list(map(len, ways)), dtype=int), plans.states[:, oven]
    rows = np.repeat(np.arange(len(before)), counts[before])
    way = np.arange(len(rows)) + (counts.cumsum()[before] - counts[before].cumsum())[rows]
    no_job_twice = plans.jobs[rows] & jobs[way] == 0
    plans, way = plans[rows[no_job_twice]], way[no_job_twice]
    plans.states[:, oven] = state[way]
    plans.jobs |= jobs[way]
    plans.runs += np.array(runs, int).reshape(len(runs), plans.runs.shape[1])[way]
    plans.end = np.maximum(plans.end, end[way])
    plans.cost += fees[way]
    plans.power += power[way]
    return plans, list(places)


def _billed(plans, meter, slot):
    """Those that keep to the limit in this slot. An interval's mean only grows as it fills."""
    limit = (meter.site.max_power or math.inf) * (1 + 1e-9)
    allowed = np.ones(len(plans.cost), bool)
    for hours, price, surplus, interval, closes in meter.pieces(slot):
        solar = np.minimum(plans.power, surplus)
        plans.cost += hours * (price * (plans.power - solar) + meter.site.export_price * solar)
        plans.energy += hours * plans.power
        mean = interval.base + plans.energy / interval.hours
        allowed &= (mean <= limit) | (plans.energy == 0)
        for peak, level in zip(meter.peaks, plans.peaks.T, strict=True):
            if interval in peak.intervals:
                plans.cost += peak.price * np.maximum(mean - level, 0)
                np.maximum(level, mean, out=level)
        if closes:
            plans.energy[:] = 0
    return plans[allowed]


def _undominated(plans, meter):
    """In each state the cheapest plan stays and drops those it beats; then the next that is left.

    The dearer plan's higher peaks are paid for, and may spare it at most their price later on.
    """
    columns = (*plans.states.T, plans.jobs, plans.end)
    state = np.ravel_multi_index(columns, [each.max(initial=0) + 1 for each in columns])
    for run in plans.runs.T:
        state = np.unique(state * (run.max(initial=0) + 1) + run, return_inverse=True)[1]
    prices = np.array([each.price for each in meter.peaks])
    left, stays = np.lexsort((plans.cost, state)), np.zeros(len(state), bool)
    while len(left):
        is_first = np.diff(state[left], prepend=-1) != 0
        stays[left[is_first]] = True
        best = left[is_first][is_first.cumsum() - 1]
        spared = np.maximum(plans.peaks[left] - plans.peaks[best], 0) @ prices
        may_win = plans.cost[left] - spared < plans.cost[best]
        left = left[may_win | (plans.energy[left] < plans.energy[best])]
    return plans[stays]
