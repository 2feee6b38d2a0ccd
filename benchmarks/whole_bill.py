"""`hybrid` at default settings on ovens with power steps, rests, set-ups, late fees and a site.

    python benchmarks/whole_bill.py REFERENCE [PART ...] [--only NAME ...]

REFERENCE holds the folders states, ovens, shops, limits and bills. The parts are states, ovens,
shops, deadline and scale, and with a site limits, sites, bills and site-scale. A NAME may be a
pattern, such as 'warm-*'. Each figure's target is in brackets.
"""

import argparse
import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

from hybrid_scale import compare
from measuring import certified_gap, verify
from peers import Points, cost_by, excess, points_of
from reference import Bill, Case, bill_cases, limit_cases, oven_cases, shop_cases, state_cases
from shops import whole_bill_shop

from touaco import Hours, Instance, Machine, NoScheduleError, Placement, Schedule, check, solve
from touaco._study.shop_ovens import steps_of


@dataclass(frozen=True)
class Run:
    points: Points
    gap: float
    seconds: float

    def excesses(self, case: Case) -> list[float]:
        return [excess(cost_by(self.points, at), best) for at, best in case.best_costs.items()]


def run(instance: Instance, **settings: Any) -> Run:
    """Without a schedule the excess is infinite, and the other cases still run."""
    began = time.perf_counter()
    try:
        front = solve(instance, **settings)
    except NoScheduleError as error:
        say(f"{instance.name}: {error}")
        return Run([], math.nan, time.perf_counter() - began)
    took = time.perf_counter() - began
    verify(instance, front, 20)
    return Run(points_of(front), certified_gap(front), took)


def states(cases: Sequence[Case]) -> None:
    shares, times = [], []
    for case in cases:
        found = run(case.instance)
        shares += found.excesses(case)
        times.append(found.seconds)
        say(
            f"{case.instance.name}: cost {cost_by(found.points, math.inf):g}, "
            f"excess {shares[-1]:.3%}, {found.seconds:.1f} s against {case.published_seconds:g} s"
        )
    say(
        f"states: the optimum on {shares.count(0)} of {len(cases)} (all); "
        f"excess {spread(shares, '.3%')}; seconds {spread(times, '.1f')} (5)"
    )


def ovens(cases: Sequence[Case]) -> None:
    shares, times = [], []
    for case in cases:
        found = run(case.instance, deadline=max(case.best_costs))
        shares += found.excesses(case)
        times.append(found.seconds / case.published_seconds)
        say(
            f"{case.instance.name}: excess {shares[-1]:.3%}, gap {found.gap:.1%}, "
            f"{found.seconds:.1f} s, {times[-1]:.1%} of the annealing's"
        )
    say(
        f"ovens, {len(cases)} cases: excess {spread(shares, '.3%')} (mean 0.1%); "
        f"share of the annealing's time {spread(times, '.1%')} (25%)"
    )


def stripped(instance: Instance) -> Instance:
    """A soft due date goes with its fee, since as a hard one it might leave no schedule."""
    jobs = [
        replace(job, due=None, late_fee=None, late_per_hour=None) if job.may_be_late else job
        for job in instance.jobs
    ]
    machines = [
        Machine(
            each.capacity,
            steps_of(each, "")[-1].power,
            name=each.name,
            changeover=each.changeover,
            unloads_itself=each.unloads_itself,
            down=[span for span in each.down if not isinstance(span, Hours)],
        )
        for each in instance.machines
    ]
    return replace(instance, jobs=jobs, machines=machines)


def shops(cases: Sequence[Case]) -> None:
    against_plainer("shops", cases, stripped, "0.3%, 1.5%", 2)


def sites(cases: Sequence[Case]) -> None:
    against_plainer("sites", cases, partial(replace, site=None), "0.5%, 3%", 3)


def against_plainer(
    part: str, cases: Sequence[Case], strip: Callable[[Instance], Instance], target: str, most: int
) -> None:
    shares, times, gaps = [], [], []
    for case in cases:
        found, plain = run(case.instance), run(strip(case.instance))
        shares += (own := found.excesses(case))
        times.append(found.seconds / plain.seconds)
        gaps.append(found.gap)
        say(
            f"{case.instance.name}: excess {spread(own, '.3%')}; gap {found.gap:.1%}; "
            f"{found.seconds:.1f} s, {times[-1]:.2f} times the {plain.seconds:.1f} s when stripped"
        )
    say(
        f"{part}, {len(cases)} cases: excess {spread(shares, '.3%')} ({target}); "
        f"times the stripped shop's time {spread(times, '.2f')} ({most}); "
        f"gap {spread(gaps, '.1%')}"
    )


def deadline(cases: Sequence[Case]) -> None:
    shares, times = [], []
    for case in cases:
        whole = run(case.instance)
        for at, best in case.best_costs.items():
            one = run(case.instance, deadline=at)
            cost = cost_by(one.points, at)
            shares.append(excess(cost, cost_by(whole.points, at)))
            times.append(one.seconds / whole.seconds)
            say(
                f"{case.instance.name} by {at:g} h: excess {excess(cost, best):.3%}, "
                f"{shares[-1]:+.3%} on the front's; {one.seconds:.1f} s of {whole.seconds:.1f} s"
            )
    say(
        f"deadline, {len(shares)} runs: cost on the front's {spread(shares, '+.3%')} (mean 0); "
        f"share of its time {spread(times, '.0%')} (50%)"
    )


def limits(cases: Sequence[Case]) -> None:
    shares, times = [], []
    for case in cases:
        assert case.least_makespan is not None
        found = run(case.instance)
        least = min((makespan for makespan, _ in found.points), default=math.inf)
        shares.append(excess(least, case.least_makespan))
        times.append(found.seconds)
        say(
            f"{case.instance.name}: makespan {least:g} against {case.least_makespan:g}, "
            f"{shares[-1]:+.2%}; {found.seconds:.1f} s"
        )
    say(
        f"limits, {len(cases)} cases: over the best published {spread(shares, '+.3%')} "
        f"(mean 0.5%); seconds {spread(times, '.1f')} (10)"
    )


def bills(cases: Sequence[Bill]) -> None:
    errors = []
    for case in cases:
        cost = valid_cost(case.instance, case.plan)
        errors.append(abs(cost - case.cost))
        say(f"{case.instance.name}: {cost:.4f} against {case.cost:.4f}")
    say(f"bills, {len(cases)} cases: difference {spread(errors, '.4f')} (0.005)")


def scale(on_a_site: bool) -> None:
    small, large = (whole_bill_shop(count, 0, on_a_site=on_a_site) for count in (100, 1000))
    for shop in (small, large):
        valid_cost(shop.instance, shop.hidden_plan)
    rules = "every rule and a site" if on_a_site else "every rule"
    label = f"10 ovens, a month of quarter-hours, {rules}, 1,000 jobs against 100"
    compare(label, small.instance, large.instance, 15)


def valid_cost(instance: Instance, plan: Schedule | list[Placement]) -> float:
    verdict = check(instance, plan)
    if verdict.violations:
        raise AssertionError(verdict.violations)
    return verdict.cost


def spread(values: Sequence[float], form: str) -> str:
    return f"mean {fmean(values):{form}}, worst {max(values):{form}}"


def named(cases: Iterable[Case | Bill], patterns: Sequence[str]) -> list[Case | Bill]:
    return [each for each in cases if any(fnmatchcase(each.instance.name, at) for at in patterns)]


say = partial(print, flush=True)
oven_shops = partial(shop_cases, kinds=("warm", "setups"))
site_shops = partial(shop_cases, kinds=("site", "warm-site-setups"))
# For each part that has cases: their folder, their reader, and what it measures.
PARTS: dict[str, tuple[str, Callable[[Path], Iterator[Case | Bill]], Callable[..., None]]] = {
    "states": ("states", state_cases, states),
    "ovens": ("ovens", oven_cases, ovens),
    "shops": ("shops", oven_shops, shops),
    "deadline": ("shops", oven_shops, deadline),
    "limits": ("limits", limit_cases, limits),
    "sites": ("shops", site_shops, sites),
    "bills": ("bills", bill_cases, bills),
}
GENERATED = {"scale": partial(scale, False), "site-scale": partial(scale, True)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reference", type=Path)
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--only", nargs="+", help="names of instances")
    options = parser.parse_args()
    if unknown := set(options.parts) - {*PARTS, *GENERATED}:
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    # The generated shops have no name to pick, so a choice of cases leaves them out.
    for part in options.parts or [*PARTS, *([] if options.only else GENERATED)]:
        if part in GENERATED:
            GENERATED[part]()
            continue
        folder, read, measure = PARTS[part]
        if cases := named(read(options.reference / folder), options.only or ["*"]):
            measure(cases)
        else:
            say(f"{part}: no case of that name")


if __name__ == "__main__":
    main()
