"""The default solver: find a first plan, and then search and bound the deadlines in rounds."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from touaco._bounds.cost_bound import CostBound
from touaco._bounds.counting import LeastBatches, least_batches
from touaco._bounds.infeasibility import require_each_job_fits
from touaco._milp.model import Question, model_entries
from touaco._milp.workers import Workers
from touaco._model.arrays import Floats
from touaco._plain.blocks import fill_blocks
from touaco._plain.few_jobs import is_tiny, solve_tiny
from touaco._plain.recombining import recombine
from touaco._plain.recutting import recutting
from touaco._plain.shortest import shortest_batchings
from touaco._plain.start import deal_out, stretch, within_reach
from touaco._problem.plans import Batches, Candidate, Outcome, Plan
from touaco._problem.problem import Problem
from touaco._problem.rules import ROUTE_RULES, require_known
from touaco._runtime.control import Control
from touaco._search.driver import Search
from touaco._search.engine import dispatch
from touaco._search.params import Params
from touaco._solvers.aim import Aim
from touaco._solvers.first_plan import find_first_plan
from touaco._solvers.proving import prove
from touaco._solvers.settings import Settings

PARAMS = Params()
_RULES = ROUTE_RULES
_SMALL_STEPS, _SMALL_ENTRIES, _SMALL_NODES = 8, 30_000, 10_000
_BATCHING_SHARE = 0.4  # of a time limit, so that the front gets the rest
# After so much of the search, the bound gets this share of its work. Visits go where its gap is.
_BOUNDING = {0: 1 / 2, 0.4: 1 / 6, 0.98: 1 / 3}
_LATE_BOUNDING = {0.98: 1.0}  # For one deadline at a site, since it branches at the plan's peaks.
_RECOMBINING_ROUND = 2
_PLAIN_SPREAD = 0.55  # the `spread_share` of the fast path, where near deadlines differ little
_PATIENCE = 0.08  # On the fast path, rounds halve with each such share of a front's work in vain.
_STEP_GROWTH, _OVEN_GROWTH = 0.5, 0.4  # the powers by which its work grows with steps and ovens


def hybrid(problem: Problem, settings: Settings, control: Control) -> Outcome:
    require_known(problem.rules, _RULES, "hybrid")
    require_each_job_fits(problem)
    if is_tiny(problem) and (outcome := solve_tiny(problem, control)):
        return outcome
    if is_small(problem, settings.effort):
        return _search_and_prove(problem, settings, control)
    return search(problem, settings, control)


def is_small(problem: Problem, effort: float = 1) -> bool:
    """Where the programme over sets cannot serve, HiGHS may still prove the front in time.

    Its time grows about with the square of the model. Finer slots than the grid count for less,
    since they add no whole variables.
    """
    if problem.steps > _SMALL_STEPS:
        return False
    return model_entries(problem) <= _SMALL_ENTRIES * math.sqrt(problem.stride * effort)


def _search_and_prove(problem: Problem, settings: Settings, control: Control) -> Outcome:
    known = search(problem, replace(settings, effort=settings.effort / 10), control.between(0, 0.5))
    nodes = math.ceil(_SMALL_NODES * settings.effort)
    question = partial(Question, node_limit=nodes, just_branch=True)
    with Workers(control.stop, control.threads) as workers:
        return prove(problem, known, workers, control.between(0.5, 1), settings.gap, question)


def search(problem: Problem, settings: Settings, control: Control) -> Outcome:
    """The way that all but the smallest problems take."""
    quick = control.call(partial(dispatch, problem))[0]
    if problem.batches_are_interchangeable:
        return _on_the_fast_path(problem, quick, settings, control)
    search, work = Search(problem, PARAMS, settings.seed, control), work_of(problem, settings)
    if problem.move_fee:
        places = (problem.old_machine, quick.machine), (problem.old_start, quick.start)
        old = Plan(*(np.where(problem.old_start >= 0, was, new) for was, new in places))
        search.start_from([old, old], work / 32, gently=True)
    find_first_plan(problem, search, [quick, quick], work, control)
    return _improve(search, least_batches(problem), settings, control)


def _on_the_fast_path(
    problem: Problem, quick: Plan, settings: Settings, control: Control
) -> Outcome:
    search = Search(problem, replace(PARAMS, spread_share=_PLAIN_SPREAD), settings.seed, control)
    with control.for_at_most(_BATCHING_SHARE * (settings.time_limit or math.inf)) as briefly:
        leader, effort = Batches(problem, quick).leader, settings.effort
        batchings, needed = shortest_batchings(problem, leader, settings.seed, effort, briefly)
    starts = [*(deal_out(problem, leader) for leader in batchings), quick]
    find_first_plan(problem, search, starts, work_of(problem, settings), control)
    reach = within_reach(search, needed, batchings[0])
    outcome = _improve(search, needed, settings, control, reach)
    return replace(outcome, least_time=needed.total if needed.is_final else 0)


def polish(
    problem: Problem, found: list[Candidate], settings: Settings, control: Control
) -> Outcome:
    """Time another algorithm's schedules exactly, and search briefly from them."""
    search = Search(problem, PARAMS, settings.seed, control)
    brief = replace(settings, effort=settings.effort / 10)
    for candidate in found:
        search.known.offer(candidate.plan(), work_of(problem, brief) / len(found))
    return _improve(search, least_batches(problem), brief, control)


def work_of(problem: Problem, settings: Settings) -> float:
    is_coupled = problem.ovens_are_coupled or not problem.waiting_pays
    is_linked = problem.ovens.have_links.any() and problem.site is None
    factors = (
        (PARAMS.deadline_work, problem.deadline is not None),
        (PARAMS.coupled_work, is_coupled),
        (PARAMS.peak_work, problem.has_demand_charges and problem.deadline is None),
        (PARAMS.linked_work, is_linked or "routes" in problem.rules),
        (PARAMS.plain_work * problem.machines**_OVEN_GROWTH, problem.batches_are_interchangeable),
        (max(PARAMS.replan_work, (problem.old_start < 0).mean()), problem.move_fee),
    )
    size = (problem.steps + _SMALL_STEPS) / (100 + _SMALL_STEPS)
    growth = _STEP_GROWTH if problem.batches_are_interchangeable else PARAMS.growth
    work: float = settings.effort * PARAMS.work * size**growth
    return work * math.prod(factor for factor, applies in factors if applies)


def _improve(
    search: Search,
    needed: LeastBatches,
    settings: Settings,
    control: Control,
    reach: Floats | float = -math.inf,
) -> Outcome:
    """From a store with a first plan. `reach` is what the search is not expected to beat."""
    problem, known, work = search.problem, search.known, work_of(search.problem, settings)
    bound = CostBound(problem, needed, control)
    aim, is_plain = Aim(problem, settings, bound, reach), problem.batches_are_interchangeable
    if is_plain:
        control.call(partial(stretch, search))
        search.method = recutting(len(Batches(problem, known.candidates()[0].plan()).end), bound)
    filled = control.call(partial(fill_blocks, problem, known, control.stop))
    if needed.total == problem.duration.sum():  # then every plan has the same batch time
        bound.raise_to(filled)
    bounding = _LATE_BOUNDING if problem.site and problem.deadline else _BOUNDING
    done, in_vain = 0.0, 0.0
    for number, share in enumerate(search.rounds(work)):
        before, pace = known.cost.copy(), 0.5 ** (in_vain / _PATIENCE)
        if control.stop.is_set() or not search.run_round(number, pace * share * work, aim.goal()):
            break
        if is_plain and problem.deadline is None:
            in_vain = in_vain + share if aim.has_stalled(before, known.cost) else 0
        if is_plain and number == _RECOMBINING_ROUND and problem.deadline is not None:
            recombine(problem, known, bound, aim.goal()[problem.last_end], control)
        proof = sum(own for mark, own in bounding.items() if done <= mark < done + share)
        if aim.is_met_after(proof, PARAMS.bound_work * work, known.candidates):
            break
        control.progress(done := done + share)
    return Outcome(known.candidates(), bound.values)
