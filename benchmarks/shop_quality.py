"""`hybrid` on shops with every rule, against the best of `exact` and CP-SAT in 30 times its time.

    python benchmarks/shop_quality.py
    python benchmarks/shop_quality.py --jobs 30 --factor 3 --deadlines 2

Each of the two gets that time in all; CP-SAT spends it on a sample of deadlines. The excess is a
mean over the makespans of all three, from our fastest on.
"""

import argparse
import time
from statistics import fmean

from peers import cost_by, excess, middles, points_of, run_peer
from shops import small_shop

from touaco import Instance, solve
from touaco._runtime.control import available_cores


def mean_excess(instance: Instance, count: int, factor: float) -> float:
    began = time.monotonic()
    front = solve(instance)
    seconds = time.monotonic() - began
    ours, sample = points_of(front), middles([point.makespan for point in front.points], count)
    exact = points_of(solve(instance, "exact", time_limit=factor * seconds))
    share = factor * seconds / len(sample)
    cpsat = [
        point
        for at in sample
        for point in run_peer("cpsat", instance, at, share, available_cores())
    ]
    known, fastest = ours + exact + cpsat, ours[0][0]
    deadlines = {makespan for makespan, _ in known if makespan >= fastest}
    shares = [excess(cost_by(ours, at), cost_by(known, at)) for at in deadlines]
    behind = ", ".join(f"{excess(cost_by(cpsat, at), cost_by(ours, at)):+.1%}" for at in sample)
    print(
        f"{instance.name}: {seconds:.1f} s; excess mean {fmean(shares):.3%}, "
        f"worst {max(shares):.3%}; fastest {fastest:g} h, best known {min(known)[0]:g} h; "
        f"CP-SAT against us {behind}",
        flush=True,
    )
    return fmean(shares)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, nargs="+", default=[30, 60])
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--deadlines", type=int, default=3)
    parser.add_argument("--factor", type=float, default=30)
    options = parser.parse_args()
    shares = [
        mean_excess(small_shop(jobs, seed).instance, options.deadlines, options.factor)
        for jobs in options.jobs
        for seed in range(options.seeds)
    ]
    print(f"mean excess {fmean(shares):.3%}")


if __name__ == "__main__":
    main()
