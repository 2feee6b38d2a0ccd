"""How far `exact` proves whole fronts: the paper's classes, real tariffs, and shops.

    python benchmarks/exact_reach.py REFERENCE
    python benchmarks/exact_reach.py REFERENCE --groups J1 --seeds 5 --limit 60

A group is the start of a case's name. A front is whole if `exact` ends before the limit with every
point proven; then no deadline has a cheaper schedule, and none before the first has any.
"""

import argparse
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

from shops import small_shop

from touaco import Instance, check, generate, solve
from touaco.formats import read_instance


def cases(reference: Path, seeds: int) -> Iterator[tuple[str, Instance]]:
    for path in sorted(reference.glob("paper/*.yaml")):
        yield path.stem, read_instance(path)
        yield from ((f"{path.stem}-{seed}", generate(path.stem, seed)) for seed in range(seeds))
    yield from ((path.stem, read_instance(path)) for path in sorted(reference.glob("real/*.yaml")))
    for jobs in (15, 20, 30, 45):
        yield f"shop-{jobs}", small_shop(jobs, seed=0).instance


def report(name: str, instance: Instance, limit: float) -> None:
    began = time.monotonic()
    points = solve(instance, "exact", time_limit=limit).points
    seconds = time.monotonic() - began
    for point in points:
        if violations := check(instance, point.schedule()).violations:
            raise AssertionError(violations)
    proven = sum(point.proven for point in points)
    verdict = "whole" if proven == len(points) and seconds < limit else "open"
    print(
        f"{name:16}{len(instance.jobs):5} jobs{seconds:7.1f} s  {verdict:6}{proven:4} of "
        f"{len(points):3} points proven, mean gap {fmean(point.gap for point in points):.3%}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reference", type=Path)
    parser.add_argument("--groups", nargs="+", default=[""])
    parser.add_argument("--seeds", type=int, default=0, help="generated instances of each class")
    parser.add_argument("--limit", type=float, default=25, help="seconds for each instance")
    options = parser.parse_args()
    for name, instance in cases(options.reference, options.seeds):
        if name.startswith(tuple(options.groups)):
            report(name, instance, options.limit)


if __name__ == "__main__":
    main()
