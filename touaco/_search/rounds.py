"""The rounds of a sweep: which way to anneal, with what share of the work, and when to bound."""

from dataclasses import dataclass, replace
from functools import partial

from touaco._bounds.cost_bound import CostBound
from touaco._problem.plans import Batches, Plan
from touaco._problem.problem import Problem
from touaco._search.annealers import Adapting, Annealer, Placing, Renewing, Seeding
from touaco._search.heat import lump_heat
from touaco._search.rebatching import Rebatching
from touaco._search.recutting import FirmRecutting, Recutting

# From here on, the work pays for only about one recutting of each deadline.
_MANY_MACHINES, _MANY_JOBS = 8, 200
_SMALL_SHOP = 50  # with more jobs, a visit is too short to cool from the highest heat
_LARGE_SHOP = 500  # with more, a few batchings have to serve hundreds of points


@dataclass(frozen=True)
class Round:
    annealer: Annealer
    share: float = 1 / 16
    proof: float = 0  # the bound's steps after it, for each of the whole search's
    recombines: bool = False  # after it, if there is one deadline: a front has too many for HiGHS


def plan_rounds(problem: Problem, fastest: Plan, bound: CostBound) -> list[Round]:
    """Deep visits find the good schedules, and short ones spread them to the deadlines between."""
    short = Annealer(problem, 800 * problem.jobs, range(3, 9))
    long = Annealer(problem, 8000 * problem.jobs, range(1, 7))
    if not problem.batches_are_interchangeable:
        if problem.jobs > _LARGE_SHOP and Rebatching(problem).suffices:
            return _large_shop_rounds(problem, short)
        return _shop_rounds(problem, short, long)
    # Recutting is led by the bound's multipliers, so these come early.
    leader = Batches(problem, fastest).leader
    if problem.machines >= _MANY_MACHINES and problem.jobs >= _MANY_JOBS:
        firm = FirmRecutting(problem, leader, bound, 12_000, 0.6)
        brief = Round(FirmRecutting(problem, leader, bound, 3000, 4), 0.05)
        passes = (Round(firm, share) for share in (0.55, 0.15, 0.1))
        return [Round(short, 0.02, 0.5), replace(brief, recombines=True), *passes, brief]
    recut = Round(Recutting(problem, leader, bound))
    half = [recut, recut, recut, Round(short), recut, recut, Round(long)]
    again = [*half[:4], Round(recut.annealer, proof=0.5), *half[5:]]
    return [Round(short, proof=0.5), *half, *again, Round(short)]


def _shop_rounds(problem: Problem, short: Annealer, long: Annealer) -> list[Round]:
    deep, spreading = _deep_and_spreading(problem, long)
    third, proof = len(deep) // 3, 1.0 if problem.jobs > _LARGE_SHOP else 0.7
    if problem.ovens.have_links.any():  # campaigns have many more rows
        proof = 1.7
    return [
        Round(short, 0.02, 0.2),
        *deep[:third],
        spreading,
        Round(short, 0.02, 0.3 * proof),
        *deep[third : 2 * third],
        spreading,
        *deep[2 * third :],
        spreading,
        Round(long, 0.03, 0.5 * proof),
        Round(short, 0.02, proof),
    ]


def _large_shop_rounds(problem: Problem, short: Annealer) -> list[Round]:
    """Two slow batchings beat six quick ones, but seldom fit the earliest deadlines."""
    spreading, adapting = Placing(problem, 8000 * problem.jobs, range(2, 5)), Adapting(problem)
    return [
        Round(short, 0.01),
        Round(Seeding(problem, 1, (0.03, 0.5)), 0.1),
        Round(spreading, 0.015, 0.7),
        Round(Seeding(problem, 3, (0.22, 0.8)), 0.35),
        Round(spreading, 0.02),
        *[Round(adapting, 0.07)] * 2,
        Round(spreading, 0.05),
        Round(short, 0.02, 1.1),
    ]


def _deep_and_spreading(problem: Problem, long: Annealer) -> tuple[list[Round], Round]:
    """A shop's batchings lie far apart. Tolls lead between them, but know no warm-ups or set-ups;
    for those it takes high temperatures, and on a large shop a few slow coolings.
    """
    jobs = problem.jobs
    hot = partial(
        Annealer, problem, 100_000 * max(jobs, jobs**4 // 120**3), least=lump_heat(problem)
    )
    if not Rebatching(problem).applies:
        return [Round(hot(range(-1, 2)), 0.1)] * 6, Round(long, 0.08)
    renewing, placing = Renewing(problem), Round(Placing(problem, 30_000 * jobs), 0.045)
    if problem.ovens.have_links.any():
        moving = Round(hot(range(-1 if jobs <= _SMALL_SHOP else 0, 2)), 0.078)
        return [Round(renewing, 0.115), *[moving] * 5], placing
    return [Round(renewing, 0.115)] * 3, placing
