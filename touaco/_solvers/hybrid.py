"""The default solver: batch, find the fastest schedule, then sweep and bound the deadlines."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from touaco._batching.shortest import shortest_batchings
from touaco._bounds.cheapest_slots import cheapest_slots
from touaco._bounds.cost_bound import CostBound
from touaco._bounds.counting import LeastBatches, earliest_end, least_batches
from touaco._bounds.infeasibility import require_each_job_fits
from touaco._milp.model import Question, model_entries
from touaco._milp.workers import Workers
from touaco._problem.plans import Batches, Candidate, Outcome, Plan, batch_lengths
from touaco._problem.problem import Problem
from touaco._problem.rules import LATE_RULES, SHOP_RULES, SITE_RULES, WINDOWS, require_known
from touaco._runtime.control import Control
from touaco._search.chains import Chains, plan_stages
from touaco._search.fastest import deal_out, dispatched, fastest_plans
from touaco._search.incumbents import MIN_BAND, Incumbents, band_for
from touaco._search.pouring import pour
from touaco._search.recombining import recombine
from touaco._search.rounds import plan_rounds
from touaco._search.sweep import Sweep
from touaco._search.timing import Timing
from touaco._site.limit import first_plan, quick_plan
from touaco._site.rounds import SITE_ROUNDS, SiteSearch
from touaco._site.walker import Found
from touaco._solvers.aim import Aim
from touaco._solvers.coarse import found_on_rounded_times
from touaco._solvers.proving import prove
from touaco._solvers.settings import Settings
from touaco._subsets.front import is_tiny, solve_tiny

_RULES = SITE_RULES
# Under these, the shortest batching in any order is the fastest schedule.
_ANY_ORDER_RULES = (
    SHOP_RULES - WINDOWS - {"several machines", "down", "staffed", "unloading", "grid"}
)
_WORK = 2.5e8  # for 100 jobs on one machine
_DEADLINE_SHARE = 0.4  # of that, for a single deadline
_SITE_FACTOR = 1.3
_FINE_SITE_SLOTS = 2_500  # Up to so many, a search on the true times is as good.
_LINKED_SHARE = 0.85  # of that, for the search, where warm-ups or set-ups make its steps slower
_SMALL_JOBS, _SMALL_ENTRIES, _SMALL_NODES = 8, 30_000, 10_000
_FIRST_CELLS = 2_000_000  # jobs x band, in a first timing
_STRETCHES = np.array([1.1, 1.25, 1.5, 1.75, 2, 2.5, 3, 5, 10, np.inf])
_BATCHING_SHARE = 0.4  # of a time limit, so that the front gets the rest
# The bound's steps for each of the search's: before each stage, and at a site after these rounds.
_DEADLINE_BOUNDS = 0.3, 0.3, 0.8
_SITE_BOUNDS = {SITE_ROUNDS // 4: 0.8, SITE_ROUNDS - 1: 1.4, SITE_ROUNDS: 2.0}


def hybrid(problem: Problem, settings: Settings, control: Control) -> Outcome:
    require_known(problem.rules, _RULES, "hybrid")
    require_each_job_fits(problem)
    if is_tiny(problem) and (outcome := solve_tiny(problem, control)):
        return outcome
    if is_small_site(problem):
        return _search_and_prove(problem, settings, control)
    return search(problem, settings, control)


def is_small_site(problem: Problem) -> bool:
    """A site joins the ovens, so the programme over sets cannot serve; but HiGHS can.

    Slots that are finer than the grid add no whole variables to the model, and so do not count.
    """
    is_few = problem.site is not None and problem.jobs <= _SMALL_JOBS
    return is_few and model_entries(problem) <= _SMALL_ENTRIES * problem.stride


def _search_and_prove(problem: Problem, settings: Settings, control: Control) -> Outcome:
    known = search(problem, replace(settings, effort=settings.effort / 20), control.between(0, 0.5))
    question = partial(Question, node_limit=_SMALL_NODES, just_branch=True)
    with Workers(control.stop, control.threads) as workers:
        return prove(problem, known, workers, control.between(0.5, 1), settings.gap, question)


def search(problem: Problem, settings: Settings, control: Control) -> Outcome:
    is_fine_site = problem.site and problem.stride > 1 and problem.slots > _FINE_SITE_SLOTS
    if is_fine_site and (outcome := _from_rounded_times(problem, settings, control)):
        return outcome
    quick = control.call(partial(dispatched, problem))
    first = control.call(partial(quick_plan, problem, quick, settings.seed, control.stop))
    with control.for_at_most(_BATCHING_SHARE * (settings.time_limit or math.inf)) as briefly:
        leader, effort = Batches(problem, quick).leader, settings.effort
        batchings, needed = shortest_batchings(problem, leader, settings.seed, effort, briefly)
    dealt = [] if problem.has_windows else [deal_out(problem, leader) for leader in batchings]
    starts = [plan for plan in (first.plan if first else None, *dealt, quick) if plan is not None]
    goal = earliest_end(problem, needed) if problem.deadline is None else problem.last_end
    plans = early_plans(problem, starts, goal, settings, control)
    if problem.site is not None:
        return _at_site(problem, first, plans, needed, settings, control)
    # With pauses between batches, the shortest batching need not have the least oven time.
    pauses = problem.costs.least_pauses.min() > 0
    shortest = needed.total if pauses else int(batch_lengths(problem, batchings[0]).sum())
    outcome = _improve(problem, plans, needed, shortest, settings, control)
    return replace(outcome, least_time=needed.total if needed.is_final else 0)


def _from_rounded_times(problem: Problem, settings: Settings, control: Control) -> Outcome | None:
    """At a site a move takes time by the slot, so the search does better on the grid itself."""
    rough = partial(search, settings=replace(settings, gap=0), control=control.between(0, 0.7))
    if not (found := found_on_rounded_times(problem, rough)):
        return None
    bound = CostBound(problem, least_batches(problem), control)
    for share in _SITE_BOUNDS.values():
        bound.tighten(found, share * _site_work(problem, settings))
    return Outcome(found, bound.values)


def polish(
    problem: Problem, found: list[Candidate], settings: Settings, control: Control
) -> Outcome:
    """Time another algorithm's schedules exactly, and search briefly from them."""
    needed, brief = least_batches(problem), replace(settings, effort=settings.effort / 10)
    return _improve(problem, [each.plan() for each in found], needed, needed.total, brief, control)


def early_plans(
    problem: Problem, starts: list[Plan], goal: int, settings: Settings, control: Control
) -> list[Plan]:
    """Valid plans that end early; by `goal` is early enough."""
    work = (
        0
        if problem.rules <= _ANY_ORDER_RULES
        else _work(problem, settings) // (10 if problem.can_share and problem.waiting_pays else 6)
    )
    return fastest_plans(problem, starts, goal, work, settings.seed, control)


def _work(problem: Problem, settings: Settings) -> int:
    size = problem.jobs / 100
    plain = problem.machines == 1 and not (problem.has_windows or problem.rules & LATE_RULES)
    scale = size**0.5 if plain else 4 * max(size**0.5, size**0.6)
    if not problem.waiting_pays:  # each move then shifts all that follows it
        scale *= min(max(problem.jobs / 25, 1), 4)
    return int(settings.effort * _WORK * scale)


def _share(problem: Problem) -> float:
    return 1 if problem.deadline is None else _DEADLINE_SHARE


def _site_work(problem: Problem, settings: Settings) -> int:
    return int(_SITE_FACTOR * _share(problem) * _work(problem, settings))


def _improve(
    problem: Problem,
    plans: list[Plan],
    needed: LeastBatches,
    shortest: int,
    settings: Settings,
    control: Control,
) -> Outcome:
    """`shortest` is a total batch time that the search is not expected to beat."""
    incumbents = _first_incumbents(problem, plans, control)
    bound = CostBound(problem, needed, control)
    poured = control.call(partial(pour, problem, incumbents, control.stop))
    if needed.total == problem.duration.sum():  # then every plan has the same batch time
        bound.raise_to(poured)
    if not control.stop.is_set():
        within_reach = cheapest_slots(problem, shortest)[0] if shortest > needed.total else -np.inf
        aim = Aim(problem, settings, bound, within_reach)
        is_swept = problem.deadline is None or problem.batches_are_interchangeable
        (_sweep if is_swept else _focus)(problem, incumbents, aim, settings, control)
    return Outcome(incumbents.candidates(), bound.values)


def _sweep(
    problem: Problem, incumbents: Incumbents, aim: Aim, settings: Settings, control: Control
) -> None:
    work = int(_share(problem) * _work(problem, settings))
    sweep = Sweep(problem, incumbents, settings.seed, control, aim.leeway / 2)
    rounds = plan_rounds(problem, incumbents.fastest.plan, aim.bound)
    for done, each in enumerate(rounds, 1):
        sweep.goal = aim.goal()
        if control.stop.is_set() or sweep.is_done(aim.leeway / 10):
            break
        sweep.run_round(each.annealer, int(each.share * work), aim.bound)
        if each.recombines and problem.deadline is not None:
            recombine(problem, incumbents, aim.bound, sweep.goal[problem.last_end], control)
        if aim.is_met_after(each.proof, work, incumbents.candidates):
            break
        control.progress(done / len(rounds))


def _focus(
    problem: Problem, incumbents: Incumbents, aim: Aim, settings: Settings, control: Control
) -> None:
    work = int(_share(problem) * _work(problem, settings))
    chains = Chains(problem, incumbents, settings.seed, control)
    stages = plan_stages(problem)
    for done, (stage, proof) in enumerate(zip(stages, _DEADLINE_BOUNDS, strict=True), 1):
        aim.bound.tighten(incumbents.candidates(), work * proof)
        goal, cost = aim.goal()[problem.last_end], incumbents.cost[problem.last_end]
        if control.stop.is_set() or not problem.precision.is_below(goal, cost):
            break
        chains.run(stage, work, goal, aim.bound)
        control.progress(done / len(stages))


def _at_site(
    problem: Problem,
    first: Found | None,
    plans: list[Plan],
    needed: LeastBatches,
    settings: Settings,
    control: Control,
) -> Outcome:
    work = _site_work(problem, settings)
    fastest = min(plans, key=lambda plan: (plan.start + problem.duration).max())
    first = first or first_plan(problem, fastest, work // 4, settings.seed, control)
    search = int(work * (_LINKED_SHARE if problem.ovens.have_links.any() else 1))
    site = SiteSearch(problem, first, fastest, search, settings.seed, control)
    aim = Aim(problem, settings, CostBound(problem, needed, control))
    for done in range(1, SITE_ROUNDS + 1):
        if control.stop.is_set() or not site.run_round(aim.goal()):
            break
        proof = 0 if problem.is_rounded else _SITE_BOUNDS.get(done, 0)
        if aim.is_met_after(proof, work, site.candidates):
            break
        control.progress(done / SITE_ROUNDS)
    return Outcome(site.candidates(), aim.bound.values)


def _first_incumbents(problem: Problem, plans: list[Plan], control: Control) -> Incumbents:
    """The plans timed exactly; then the fastest spread out, to reach the late deadlines."""
    incumbents, timing = Incumbents(problem), Timing(problem.view)
    band = min(band_for(problem, 5000 * problem.jobs), max(_FIRST_CELLS // problem.jobs, MIN_BAND))
    for plan in plans:
        timing.solution.load(plan)
        incumbents.offer(timing, MIN_BAND if control.stop.is_set() else band)
    fastest, soonest = incumbents.fastest.plan, incumbents.makespans()[0]
    for deadline in np.unique(np.minimum(soonest * _STRETCHES, problem.slots)).astype(int).tolist():
        timing.solution.load(fastest)
        if timing.squeeze(deadline, spread=True):
            incumbents.offer(timing, MIN_BAND if control.stop.is_set() else band)
    return incumbents
