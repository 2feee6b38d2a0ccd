"""Shows that CP-SAT's model is our problem: its optima must be those of the tests' brute force.

    python benchmarks/check_cpsat.py [SEEDS]

It needs the extra `peers`, and ends with status 1 at any difference.
"""

import math
import sys
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from peers import Objective, cost_by, run_here
from reference import unattended

from touaco import Instance, Notice
from touaco._problem.rules import ROUTE_RULES
from touaco._solvers.prepare import prepare

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from support.brute_force import cheapest_by_deadline, true_front
from support.random_instances import OVEN_RULES, RULES, route_instance, site_instance, tiny_instance
from support.random_routes import ROUTE_RULES as ROUTE_DRAWS

_SECONDS = 60
_UNTESTED = {"grid", "move_fee", "max_wait from the past", "resources held in the past"}
_FAB_RULES = (*RULES, "setups", "last_family", "late_fee", "late_per_hour", *ROUTE_DRAWS[:4])
_TIMED = {"release", "due", "late_fee", "late_per_hour"}


def instances(seeds: int) -> Iterator[Instance]:
    """For both ways to fill the runs, and for routes, with and without a site or prices."""
    every = RULES + OVEN_RULES
    for seed in range(seeds):
        for rules in (every, tuple(rule for rule in every if rule not in _TIMED)):
            yield unattended(tiny_instance(seed, max_jobs=5, rules=rules))
            yield unattended(site_instance(seed, max_jobs=4, rules=rules))
        routed = route_instance(seed, max_steps=4, site=seed % 4 == 0)
        ovens = [replace(each, stays_hot=each.down) for each in routed.machines]
        yield replace(routed, machines=ovens)
        yield route_instance(seed, max_steps=4, rules=("staffed", *ROUTE_DRAWS))
        routed = unattended(route_instance(seed, max_steps=4, rules=_FAB_RULES))
        yield replace(routed, tariff=replace(routed.tariff, prices=[0] * len(routed.tariff.prices)))


def differing_objectives(instance: Instance) -> Iterator[Objective]:
    """Those beside the cost under which CP-SAT misses the best point of the true front."""
    for objective in (Objective(2), Objective(0, True)):
        if objective.standing_power and (instance.site or min(instance.tariff.prices) < 0):
            continue  # then the best plan need not lie on the front
        points = run_here("cpsat", instance, instance.horizon, _SECONDS, 1, objective)
        found, best = (objective.best(instance, each) for each in (points, true_front(instance)))
        if len(found) != len(best) or not np.allclose(found, best, rtol=0, atol=1e-6):
            yield objective


def main(seeds: int = 40) -> int:
    counts, unseen = Counter[str](), set(ROUTE_RULES - _UNTESTED)
    for instance in instances(seeds):
        least = cheapest_by_deadline(instance)
        possible = [deadline for deadline, cost in least.items() if cost < math.inf]
        too_soon = [deadline for deadline in least if deadline > 0 and deadline not in possible]
        for deadline in sorted({*too_soon[-1:], *possible[:1], *possible[-1:]}):
            cost = cost_by(run_here("cpsat", instance, deadline, _SECONDS, 1), deadline)
            if not math.isclose(cost, least[deadline], abs_tol=1e-6):
                print(f"{instance.name} by {deadline:g}: {cost}, not {least[deadline]}")
                counts["different"] += 1
            else:
                counts["the same optimum" if cost < math.inf else "rightly no plan"] += 1
        for objective in differing_objectives(instance) if instance.has_routes else ():
            print(f"{instance.name} under {objective}")
            counts["different"] += 1
        unseen -= prepare(instance).rules if possible else set()
    print(", ".join(f"{verdict}: {count}" for verdict, count in counts.items()))
    print(f"rules that no solvable case had: {', '.join(sorted(unseen)) or 'none'}")
    return bool(counts["different"])


if __name__ == "__main__":
    warnings.simplefilter("ignore", Notice)
    sys.exit(main(*map(int, sys.argv[1:])))
