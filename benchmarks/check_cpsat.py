"""Shows that CP-SAT's model is our problem: its optima must be those of the tests' brute force.

    python benchmarks/check_cpsat.py [SEEDS]

It needs the extra `peers`, and ends with status 1 at any difference.
"""

import math
import sys
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from peers import cost_by, run_here
from reference import unattended

from touaco import Instance, Notice
from touaco._problem.rules import SITE_RULES
from touaco._solvers.prepare import prepare

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from support.brute_force import cheapest_by_deadline
from support.random_instances import OVEN_RULES, RULES, site_instance, tiny_instance

_SECONDS = 60
_TIMED = {"release", "due", "late_fee", "late_per_hour"}


def instances(seeds: int) -> Iterator[Instance]:
    """For both ways to fill the runs, each with and without a site."""
    every = RULES + OVEN_RULES
    for seed in range(seeds):
        for rules in (every, tuple(rule for rule in every if rule not in _TIMED)):
            yield unattended(tiny_instance(seed, max_jobs=5, rules=rules))
            yield unattended(site_instance(seed, max_jobs=4, rules=rules))


def main(seeds: int = 40) -> int:
    counts, unseen = Counter[str](), set(SITE_RULES - {"unloading", "grid"})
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
        unseen -= prepare(instance).rules if possible else set()
    print(", ".join(f"{verdict}: {count}" for verdict, count in counts.items()))
    print(f"rules that no solvable case had: {', '.join(sorted(unseen)) or 'none'}")
    return bool(counts["different"])


if __name__ == "__main__":
    warnings.simplefilter("ignore", Notice)
    sys.exit(main(*map(int, sys.argv[1:])))
