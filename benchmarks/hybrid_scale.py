"""How `hybrid` grows with jobs, slots, ovens and threads, and whether it finds tight plans.

python benchmarks/hybrid_scale.py [classes|jobs|slots|ovens|rules|routes|threads|tight ...]
"""

import random
import sys
import time
from dataclasses import replace
from statistics import fmean

from measuring import in_fresh_process, two_threads
from peers import verified
from shops import month_shop, route_shop, tight_shop, whole_bill_shop

from touaco import Instance, Job, Machine, NoScheduleError, Series, generate, solve
from touaco._runtime.control import controlled
from touaco._search.driver import Search
from touaco._search.engine import dispatch
from touaco._solvers.first_plan import find_first_plan
from touaco._solvers.hybrid import PARAMS, work_of
from touaco._solvers.prepare import prepare
from touaco._solvers.settings import Settings
from touaco._study.shop_site import day_ahead_prices


def compare(label: str, small: Instance, large: Instance, most: int) -> None:
    one, other = in_fresh_process(small), in_fresh_process(large)
    print(
        f"{label}: {other.seconds:.1f} s against {one.seconds:.1f} s, "
        f"{other.seconds / one.seconds:.1f} times ({most}); CPU {other.cpu_seconds:.1f} s against "
        f"{one.cpu_seconds:.1f} s; {other.megabytes:.0f} MB; "
        f"certified gap {other.gap:.3%} against {one.gap:.3%}",
        flush=True,
    )


def classes() -> None:
    means = {}
    for name in ("J3P1L1", "J3P1L2", "J3P2L2", "J3P2L1"):
        times = []
        for seed in range(10):
            began = time.perf_counter()
            solve(generate(name, seed=seed))
            times.append(time.perf_counter() - began)
        means[name] = fmean(times)
        print(f"{name}: {means[name]:.2f} s on average, {max(times):.2f} s at most", flush=True)
    hardest = means.pop("J3P2L1")
    print(f"J3P2L1 takes {hardest / fmean(means.values()):.1f} times as long as the others (4)")


def jobs() -> None:
    for name in ("J3P1L1", "J3P2L2"):
        small, large = (generate(name, jobs=count) for count in (1000, 10_000))
        compare(f"{name}, 10,000 jobs against 1,000", small, large, 15)


def slots() -> None:
    draw = random.Random(0)
    durations = (2, 3, 4, 5, 6, 8, 10, 12, 16)
    lots = [Job(str(n), draw.choice(durations), draw.randint(2, 12)) for n in range(200)]
    fine = Instance(lots, [Machine(20)], quarters := day_ahead_prices(draw, 28, 0.25))
    hourly = [fmean(quarters.prices[at : at + 4]) for at in range(0, len(quarters.prices), 4)]
    compare("200 jobs, quarter-hours against hours", replace(fine, tariff=Series(hourly)), fine, 10)


def ovens() -> None:
    small, large = (month_shop(count, 0).instance for count in (100, 1000))
    compare("10 ovens, a month of quarter-hours, 1,000 jobs against 100", small, large, 15)


def rules() -> None:
    for label, on_a_site in (("every rule", False), ("every rule and a site", True)):
        small, large = (whole_bill_shop(at, 0, on_a_site=on_a_site).instance for at in (100, 1000))
        compare(f"the same with {label}", small, large, 15)


def routes() -> None:
    small, large = (route_shop(count, 0).instance for count in (100, 1000))
    compare("20 machines, a month, 1,000 orders of three steps against 100", small, large, 15)


def threads() -> None:
    print(two_threads("hybrid", 1))


def tight() -> None:
    """Only the search for a first plan, with the work that `solve` gives it."""
    times, found = [], 0
    for seed in range(100):
        problem = prepare(tight_shop(seed, slack=(0, 2, 6, 12, 24)[seed % 5]).instance)
        began, starts = time.perf_counter(), [dispatch(problem)[0]] * 2
        try:
            with controlled() as control:
                search = Search(problem, PARAMS, 0, control)
                find_first_plan(problem, search, starts, work_of(problem, Settings()), control)
            verified(problem, search.known.plan_by(problem.slots))
            found += 1
        except NoScheduleError as error:
            print(f"seed {seed}: {error}")
        times.append(time.perf_counter() - began)
    took = f"{fmean(times):.1f} s on average, {max(times):.1f} s at most"
    print(f"200 jobs, tight due dates: a plan in {found} of 100 (98), in {took}")


PARTS = {at.__name__: at for at in (classes, jobs, slots, ovens, rules, routes, threads, tight)}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(__doc__)
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
