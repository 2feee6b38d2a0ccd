"""`hybrid` at default settings, against proven and published results.

    python benchmarks/hybrid_quality.py REFERENCE [SET ...] [--only NAME ...]

REFERENCE holds a folder for each set: paper, real, makespan, parallel and shops.
All five take about ten minutes.
"""

import argparse
import time
from collections import defaultdict
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from measuring import certified_gap, cpu_seconds, verify
from peers import cost_by, excess, points_of
from reference import Case, makespan_cases, parallel_cases, shop_cases, yaml_cases

from touaco import solve

SETS = {
    "paper": yaml_cases,
    "real": yaml_cases,
    "makespan": makespan_cases,
    "parallel": parallel_cases,
    "shops": shop_cases,
}


class Result(NamedTuple):
    makespan_excess: float
    mean_excess: float
    worst_excess: float
    gap: float
    proven: float
    seconds: float
    cpu_seconds: float

    def __str__(self) -> str:
        return (
            f"makespan {self.makespan_excess:+.3%}, excess {self.mean_excess:.3%}, "
            f"worst {self.worst_excess:.3%}, gap {self.gap:.3%}, proven {self.proven:.0%}, "
            f"{self.seconds:.1f} s, CPU {self.cpu_seconds:.1f} s"
        )


def run(case: Case, **settings: int) -> Result:
    began, cpu = time.perf_counter(), cpu_seconds()
    front = solve(case.instance, **settings)
    took = time.perf_counter() - began, cpu_seconds() - cpu
    verify(case.instance, front, 20)
    points = points_of(front)
    shares = [excess(cost_by(points, at), best) for at, best in case.best_costs.items()] or [0]
    proven = fmean(point.proven for point in front.points)
    late = excess(points[0][0], case.least_makespan or points[0][0])
    return Result(late, fmean(shares), max(shares), certified_gap(front), proven, *took)


def group_of(folder: str, name: str) -> str:
    """The parallel instances come in three sizes."""
    if folder != "parallel":
        return folder
    first = (int(name) - 1) // 30 * 30 + 1
    return f"parallel {first}-{first + 28}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reference", type=Path)
    parser.add_argument("sets", nargs="*", default=list(SETS))
    parser.add_argument("--only", nargs="+", help="names of instances")
    options = parser.parse_args()
    groups = defaultdict(list)
    for folder in options.sets:
        for case in SETS[folder](options.reference / folder):
            name = case.instance.name
            if not options.only or name in options.only:
                groups[group_of(folder, name)].append(result := run(case))
                print(f"{name}: {result}", flush=True)
    for group, results in groups.items():
        for label, summary in (("mean", fmean), ("most", max)):
            columns = map(summary, zip(*results, strict=True))
            print(f"{group}, {label} of {len(results)}: {Result(*columns)}")


if __name__ == "__main__":
    main()
