"""The ways to spend work on a deadline. Each leaves what it finds in the visitor's store."""

from touaco._problem.plans import Plan
from touaco._search.visitor import Visitor

_CONCESSION = 0.7  # so that peak caps rise only as far as an earlier deadline needs


def improve(visitor: Visitor, deadline: int, work: float, goal: float) -> None:
    """A long visit: anneal the deadline's best plan, often after a larger change."""
    engine, params, draw = visitor.engine, visitor.params, visitor.draw
    plan, until = visitor.known.plan_by(deadline), engine.work + work
    caps = visitor.peaks_of(plan)
    if caps is not None and caps.any() and draw() < params.press_odds:
        caps = visitor.peaks_of(plan := visitor.press(plan, deadline, params.press_share * work))
    elif draw() < visitor.setting.rebatching.odds and _rebatch(visitor, plan, deadline, work):
        return
    elif draw() < 0.5:
        caps = None
    engine.load(plan, deadline, caps)
    visitor.cool(until - engine.work, params.heat, goal)
    visitor.offer(work)


def adapt(visitor: Visitor, source: int, deadline: int, work: float, goal: float) -> None:
    """A short visit: fit the best plan of one deadline to another, at about its own peaks."""
    engine, plan = visitor.engine, visitor.known.plan_by(source)
    if not engine.load(plan, deadline, visitor.peaks_of(plan)):
        return
    if visitor.problem.site is not None:
        until = engine.work + work
        if not (fitted := visitor.repair(work, concession=_CONCESSION)):
            return
        engine.load(fitted, deadline, visitor.peaks_of(fitted))
        work = max(until - engine.work, work / 2)
    visitor.cool(work, visitor.params.spread_heat / (1 + 3 * (visitor.draw() < 0.5)), goal)
    visitor.offer(work)


def hurry(visitor: Visitor, soonest: int, work: float) -> int:
    """Seek a plan that ends before the fastest one, and make it cheap. Returns the work done."""
    fastest = int(visitor.known.makespans()[0])
    plan, end = visitor.advance(visitor.known.plan_by(fastest), fastest, soonest, work)
    if end < fastest:
        visitor.engine.load(plan, end)
        visitor.cool(work / 4, visitor.params.heat / 2)
        visitor.offer(work)
    return visitor.engine.work


def _rebatch(visitor: Visitor, plan: Plan, deadline: int, work: float) -> bool:
    """The new batches are placed as they are, and then polished. False if none were made.

    At a site they are made for the plan's own peaks.
    """
    params, engine, caps = visitor.params, visitor.engine, visitor.peaks_of(plan)
    share = params.rebatch_share * work / (1 if caps is None else 2)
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
