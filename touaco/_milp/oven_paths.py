"""An oven that rests or is set up: a second path through the same runs, which prices the pauses.

Its nodes are the `OvenStates` in each slot, so it grows with the slots and not their square.
"""

import numpy as np

from touaco._bounds.states import OvenStates
from touaco._milp.program import Program
from touaco._milp.site import Draw
from touaco._milp.variables import Runs
from touaco._model.arrays import Longs
from touaco._problem.ovens import COOLING, NO_FAMILY, WARMING
from touaco._problem.plans import Batches, Plan
from touaco._problem.problem import Problem

# Arcs into or out of a rest: the machine, the rest, its place in `Plan.rests`, columns and begins.
Switch = tuple[int, int, int, Longs, Longs]
_PLACES = {COOLING: 1, WARMING: 2}


def oven_path_entries(problem: Problem) -> int:
    """About how many coefficients these paths take."""
    ovens = problem.ovens
    layers = np.where(ovens.have_setups, float(problem.family.max() + 1), 1)
    arcs = ovens.have_links * layers * (6 + 3 * ovens.rest_count + layers)
    return int(2 * problem.slots * arcs.sum())


def add_oven_path(
    program: Program, problem: Problem, machine: int, runs: list[Runs], last: int, draws: list[Draw]
) -> list[Switch]:
    """Up to the `last` slot. A node is a row, in which what leaves equals what arrives."""
    own = [each.kind.family if problem.ovens.have_setups[machine] else NO_FAMILY for each in runs]
    oven, switches = OvenStates(problem, machine, sorted(set(own)), has_campaigns=False), []
    layers, done = dict(zip(sorted(set(own)), oven.layers, strict=True)), len(oven.wait_of) - 1
    is_origin = np.arange(done * (last + 1)) == 0
    nodes = program.rows(len(is_origin), is_origin, is_origin).reshape(done, -1)
    for each, family in zip(runs, own, strict=True):
        program.put(nodes[layers[family].started, each.starts], each.columns)
        program.put(nodes[layers[family].ended, each.starts + each.kind.length], each.columns, -1)
    for source, target, (length, costs, steps, phase) in (at for at in oven.arcs if at[0] < done):
        begins = np.flatnonzero(np.isfinite(costs[: max(last + 1 - length, 0)]))
        columns = program.columns(len(begins), 1, costs[begins])
        program.put(nodes[source, begins], columns)
        if target < done:
            program.put(nodes[target, begins + length], columns, -1)
        draws.append((columns, begins, steps))
        if phase and phase[1] in _PLACES:
            switches.append((machine, phase[0], _PLACES[phase[1]], columns, begins))
    return switches


def with_rests(problem: Problem, plan: Plan, switches: list[Switch], values: Longs) -> Plan:
    """The plan with the rests of the same solution."""
    batches = Batches(problem, plan)
    rests = np.full((len(batches.start), 3), -1, dtype=np.int32)
    for machine, rest, place, columns, begins in switches:
        own, chosen = np.flatnonzero(batches.machine == machine), begins[values[columns] > 0]
        following = own[np.searchsorted(batches.start[own], chosen)]
        rests[following, 0], rests[following, place] = rest, chosen
    return Plan(plan.machine, plan.start, rests[batches.number])
