"""The colonies' quality, speed, memory and threads, each beside its target.

    python benchmarks/colonies.py REFERENCE [quality|speed|scale|threads|stop ...]

REFERENCE is the folder that holds `paper/`. All parts take about three minutes.
"""

import sys
import time
from functools import partial
from pathlib import Path
from statistics import fmean, stdev

from measuring import in_fresh_process, seconds, two_threads
from numpy_colony import NumpyColony

from touaco import Colony, Front, Instance, Run, check, generate, score, solve
from touaco._paper.generate import CLASSES
from touaco.formats import read_instance

LEAST_RATIO = {"jpaco": 0.88, "bpaco": 0.93}


def cpu_seconds(instance: Instance, algo: str, repeats: int) -> float:
    return seconds(partial(solve, instance, algo, threads=1), time.process_time, repeats)


def hv_ratio(run: Run | Front) -> float:
    return score([run])[0].hv_ratio or 0


def quality(algo: str, reference: Path) -> None:
    suites = {
        "reference": [read_instance(file) for file in sorted(reference.glob("paper/*.yaml"))],
        "generated": [generate(name, seed) for name in CLASSES for seed in range(3)],
    }
    for name, instances in suites.items():
        usual, blind = (
            fmean(hv_ratio(solve(instance, algo, colony=colony)) for instance in instances)
            for colony in (Colony(), Colony(alpha=0))
        )
        print(
            f"{algo}, {len(instances)} {name} instances: hv_ratio {usual:.4f} "
            f"(at least {LEAST_RATIO[algo]}); with alpha 0, {blind:.4f}"
        )


def speed(algo: str, _: Path) -> None:
    instance = generate("J3P2L2")
    before = cpu_seconds(instance, algo, 5)
    plain = seconds(NumpyColony(instance, algo, Colony(), 0).run, time.process_time, 1)
    ours = min(before, cpu_seconds(instance, algo, 5))
    print(f"{algo}, J3P2L2: {ours:.3f} s, NumPy {plain:.1f} s: {plain / ours:.0f} times (100)")
    # The two spend their random numbers differently, so only their distributions can agree.
    small, colony, seeds = generate(), Colony(ants=5, iterations=10), range(100)
    samples = (
        [hv_ratio(solve(small, algo, colony=colony, seed=seed)) for seed in seeds],
        [hv_ratio(NumpyColony(small, algo, colony, seed).run()) for seed in seeds],
    )
    means = (f"{fmean(each):.4f} +- {stdev(each) / len(each) ** 0.5:.4f}" for each in samples)
    print("{}, hv_ratio of {} short runs: {}, NumPy {}".format(algo, len(seeds), *means))


def scale(algo: str, _: Path) -> None:
    small, large = (generate("J3P2L2", jobs=jobs) for jobs in (100, 1000))
    ratio = cpu_seconds(large, algo, 2) / cpu_seconds(small, algo, 5)
    peak = in_fresh_process(large, algo).megabytes
    print(f"{algo}, 1,000 jobs: {ratio:.1f} times the time of 100 (30), in {peak:.0f} MB (300)")


def threads(algo: str, _: Path) -> None:
    print(two_threads(algo, 3))


def stop(algo: str, _: Path) -> None:
    for jobs, limit in ((10_000, 2), (100_000, 4)):
        instance = generate("J3P2L2", jobs=jobs)
        began = time.perf_counter()
        front = solve(instance, algo, time_limit=limit, points=3)
        late = time.perf_counter() - began - limit
        faults = sum(len(check(instance, point.schedule()).violations) for point in front.points)
        print(f"{algo}, {jobs:,} jobs: {late:.2f} s after the time limit (1), {faults} violations")


PARTS = {part.__name__: part for part in (quality, speed, scale, threads, stop)}

if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(PARTS):
        sys.exit(__doc__)
    for name in sys.argv[2:] or PARTS:
        for algo in LEAST_RATIO:
            PARTS[name](algo, Path(sys.argv[1]))
