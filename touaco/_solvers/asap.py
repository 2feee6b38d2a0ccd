"""How a plant works without touaco: well-filled loads as early as the rules allow, by due date."""

from dataclasses import replace
from functools import partial

import numpy as np

from touaco._bounds.cost_bound import quick_bound
from touaco._bounds.infeasibility import require_each_job_fits
from touaco._model.clock import DAY
from touaco._model.curve import Curve
from touaco._problem.plans import Candidate, Outcome, Plan
from touaco._problem.problem import Problem
from touaco._problem.rules import ROUTE_RULES, require_known
from touaco._runtime.control import Control
from touaco._search.driver import Search
from touaco._search.engine import dispatch
from touaco._solvers.first_plan import find_first_plan
from touaco._solvers.hybrid import PARAMS, work_of
from touaco._solvers.prepare import priced
from touaco._solvers.settings import Settings

_NOMINAL_PRICE = 0.01  # per kWh, which is little beside a late fee
_TIDYING_SHARE = 0.02  # of the work that `hybrid` would do


def asap(problem: Problem, settings: Settings, control: Control) -> Outcome:
    require_known(problem.rules, ROUTE_RULES, "asap")
    require_each_job_fits(problem)
    found = [Candidate.of(problem, _earliest_plan(_blind(problem), settings, control))]
    return Outcome(found, quick_bound(problem, found, control))


def _earliest_plan(problem: Problem, settings: Settings, control: Control) -> Plan:
    """The dispatcher's. If that breaks a rule, the search mends it and closes the gaps again."""
    search = Search(problem, PARAMS, settings.seed, control)
    quick, visitor = control.call(partial(dispatch, problem))[0], search.visitor()
    if visitor.engine.load(quick, problem.last_end) and (plan := visitor.engine.plan()):
        return plan
    find_first_plan(problem, search, [quick], work := work_of(problem, settings), control)
    visitor.engine.load(mended := search.known.plan_by(problem.last_end), problem.last_end)
    control.call(partial(visitor.cool, _TIDYING_SHARE * work, PARAMS.spread_heat))
    return visitor.engine.plan() or mended


def _blind(problem: Problem) -> Problem:
    """Its price only rises, so that sooner is better, and of a site only the limit is left."""
    edges, site = np.arange(problem.slots + 1) * problem.slot, problem.instance.site
    prices = Curve(edges, _NOMINAL_PRICE * (1 + edges[:-1] / DAY))
    if site is not None and site.max_power is not None:
        site = replace(site, demand_charges=(), export_price=_NOMINAL_PRICE)
    else:
        site, problem = None, replace(problem, site=None, rules=problem.rules - {"site"})
    return priced(replace(problem, instance=replace(problem.instance, site=site)), prices)
