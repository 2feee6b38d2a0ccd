"""How much `hybrid`'s plans depend on the seed, the effort and the way of asking.

    python benchmarks/steadiness.py [sites|effort|threads ...]

The shops are drawn, and all parts take about half an hour.
"""

import sys
import time
from collections.abc import Sequence
from statistics import fmean

from peers import cost_by, excess, points_of
from shops import drawn_shops

from touaco import solve


def spread(shares: Sequence[float]) -> str:
    return f"mean {fmean(shares):.2%}, worst {max(shares):.2%}"


def sites() -> None:
    """At an effort of 0.2, at three deadlines of each front."""
    over, ranges = [], []
    for shop in (each for each in drawn_shops() if each.site):
        front = points_of(solve(shop, effort=0.2))
        for share in (0.15, 0.5, 0.85):
            at = round(front[0][0] + share * (front[-1][0] - front[0][0]))
            runs = (solve(shop, deadline=at, effort=0.2, seed=seed) for seed in range(3))
            costs = [each.points[0].cost for each in runs]
            over.append(excess(cost_by(front, at), costs[0]))
            ranges.append(excess(max(costs), min(costs)))
    print(f"a front over --deadline: {spread(over)}; three seeds differ by {spread(ranges)}")


def effort() -> None:
    """In the middle of each front, against the best of five runs at ten times the effort."""
    over = []
    for shop in (each for each in drawn_shops() if not each.site):
        ends = [end for end, _ in points_of(solve(shop, effort=0.02))]
        at = round((ends[0] + ends[-1]) / 2)
        longer = (solve(shop, deadline=at, effort=10, seed=seed) for seed in range(1, 6))
        best = min(each.points[0].cost for each in longer)
        over.append(excess(solve(shop, deadline=at).points[0].cost, best))
    print(f"over the best of five longer runs: {spread(over)}")


def threads() -> None:
    for shop in (each for each in drawn_shops() if len(each.jobs) == 90):
        fronts, times = [], []
        for count in (1, 2):
            began = time.perf_counter()
            fronts.append(solve(shop, threads=count).points)
            times.append(time.perf_counter() - began)
        same = "the same" if fronts[0] == fronts[1] else "A DIFFERENT"
        print(f"{shop.name}: two threads are {times[0] / times[1]:.2f} times as fast; {same} front")


PARTS = {part.__name__: part for part in (sites, effort, threads)}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(__doc__)
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
