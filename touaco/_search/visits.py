"""The ways to spend work on a deadline. Each leaves what it finds in the visitor's store."""

import numpy as np

from touaco._model.arrays import Floats, spread_by
from touaco._problem.plans import Plan
from touaco._search.visitor import Visitor

_CONCESSION = 0.7  # so that peak caps rise only as far as an earlier deadline needs


def improve(visitor: Visitor, deadline: int, work: float, goal: float) -> None:
    """A long visit: anneal the deadline's best plan, often after a larger change."""
    engine, params, known, draw = visitor.engine, visitor.params, visitor.known, visitor.draw
    plan, caps, until = known.plan_by(deadline), None, engine.work + work
    has_later = known.makespans()[-1] > deadline
    presses = draw() < _press_odds(visitor, known.cost[deadline], goal)
    if has_later and draw() < (0.5 if presses else params.later_odds):
        end = _later_point(visitor, deadline)
        caps = visitor.peaks_of(plan := known.plan_by(end))
        plan, end = visitor.advance(plan, end, deadline, caps, params.press_share * work)
        deadline = max(deadline, end)
    elif presses and _pays_for_peaks(visitor, plan):
        plan = visitor.press(plan, deadline, params.press_share * work)
        caps = visitor.peaks_of(plan)
    elif draw() < visitor.setting.rebatching.odds and _rebatch(visitor, plan, deadline, work):
        return
    elif visitor.problem.site is not None and draw() < 0.5:
        caps = visitor.peaks_of(plan)
    engine.load(plan, deadline, caps)
    visitor.cool(until - engine.work, params.heat, goal)
    visitor.offer(work)


def adapt(visitor: Visitor, source: int, deadline: int, work: float, goal: float) -> None:
    """A short visit: fit the best plan of one deadline to another, at about its own peaks."""
    engine, plan = visitor.engine, visitor.known.plan_by(source)
    if not engine.load(plan, deadline, visitor.peaks_of(plan)):
        return
    if visitor.problem.site is not None:
        until, fits = engine.work + work, engine.best_cost < np.inf
        if not (fitted := visitor.repair(work, concession=_CONCESSION)):
            return
        if fits and visitor.draw() < 0.5 and _pays_for_peaks(visitor, fitted):
            fitted = visitor.press(fitted, deadline, work / 2)
        engine.load(fitted, deadline, visitor.peaks_of(fitted))
        work = max(until - engine.work, work / 2)
    visitor.cool(work, visitor.params.spread_heat / (1 + 3 * (visitor.draw() < 0.5)), goal)
    visitor.offer(work)


def hurry(visitor: Visitor, soonest: int, work: float) -> int:
    """Seek a plan that ends before the fastest one, and make it cheap. Returns the work done."""
    fastest = int(visitor.known.makespans()[0])
    plan, end = visitor.advance(visitor.known.plan_by(fastest), fastest, soonest, None, work)
    if end < fastest:
        visitor.engine.load(plan, end)
        visitor.cool(work / 4, visitor.params.heat / 2)
        visitor.offer(work)
    return visitor.engine.work


def _press_odds(visitor: Visitor, cost: float, goal: float) -> float:
    """A wide gap at a site is most likely that of a peak."""
    site = visitor.problem.site
    if site is None or not site.charges.any():
        return 0
    return visitor.params.press_odds * min(0.3 + 7 * (cost - goal) / (abs(cost) or 1), 1)


def _pays_for_peaks(visitor: Visitor, plan: Plan) -> bool:
    return (peaks := visitor.peaks_of(plan)) is not None and bool(peaks.any())


def _later_point(visitor: Visitor, deadline: int) -> int:
    """One of the front, the more likely the more steeply the cost falls towards it."""
    cost, ends = visitor.known.cost, visitor.known.makespans()
    later = ends[ends > deadline]
    slopes = (cost[deadline] - cost[later]) / (later - deadline)
    return int(later[spread_by(slopes**2, 1, visitor.seed() % 1000)[0]])


def _lower_a_peak(visitor: Visitor, caps: Floats) -> None:
    """By a little, or by all of its rise."""
    options = np.flatnonzero(caps)
    chosen = options[int(visitor.draw() * len(options))]
    caps.flat[chosen] *= max(0.99 - 2.5 * visitor.draw() ** 3, 0)


def _rebatch(visitor: Visitor, plan: Plan, deadline: int, work: float) -> bool:
    """The new batches are placed as they are, and then polished. False if none were made.

    At a site they are made for the plan's own peaks, for lower ones, or for a later plan's.
    """
    params, engine, caps = visitor.params, visitor.engine, visitor.peaks_of(plan)
    share = params.rebatch_share * work
    if caps is not None:
        share /= 2
        if visitor.draw() < 0.3 and visitor.known.makespans()[-1] > deadline:
            caps = visitor.peaks_of(visitor.known.plan_by(_later_point(visitor, deadline)))
        elif visitor.draw() < 0.3 and caps.any():
            _lower_a_peak(visitor, caps)
    rebatching, until = visitor.setting.rebatching, engine.work + work - share
    fresh = rebatching.run(plan, deadline, caps, share, visitor.seed(), visitor.stop)
    if fresh is None or not engine.load(fresh, deadline, caps):
        return False
    if caps is not None and not (
        visitor.repair(work / 8, keep_batches=True) or visitor.repair(work / 4)
    ):
        return True
    heat = params.spread_heat * (1 if caps is None else 4)
    visitor.cool((until - engine.work) / 2, heat, keep_batches=True)
    visitor.cool(until - engine.work, heat / 3)
    visitor.offer(work)
    return True
