"""`hybrid` on shops, beside another release of touaco, on two threads, and with further rules.

    python benchmarks/shop_quality.py PART ... [--other TOUACO] [--reference REFERENCE]

The parts are `release`, `month`, `rules` and `threads`. TOUACO is the other release's command,
which the first two need; both then run at the same time, on one thread each. The shops are those
of `gen shop`, or for `release` those of REFERENCE if it is given.
"""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean

from measuring import certified_gap, verify
from peers import Points, cost_by, excess
from reference import shop_cases
from shops import month_shop

from touaco import Instance, solve
from touaco._study.shop import ShopClass
from touaco.formats import dump_instance

OURS = str(Path(sys.executable).with_name("touaco"))
KINDS = ("shop", "warm", "setups", "site", "warm-site-setups")
RULES = {
    "warm-ups": {"warm_ups": True},
    "set-ups": {"setups": True},
    "a site": {"site": True},
    "all three": {"warm_ups": True, "setups": True, "site": True},
}


@dataclass(frozen=True)
class Run:
    points: Points
    gap: float
    cpu_seconds: float
    megabytes: float


def finished(process: subprocess.Popen[str]) -> Run:
    rows = list(csv.DictReader(process.stdout))
    _, status, usage = os.wait4(process.pid, 0)
    if code := os.waitstatus_to_exitcode(status):
        raise subprocess.CalledProcessError(code, process.args)
    points = [(float(row["makespan"]), float(row["cost"])) for row in rows]
    gap = fmean(1 - float(row["cost_bound"]) / float(row["cost"]) for row in rows)
    return Run(points, gap, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def side_by_side(cases: Iterable[tuple[Instance, dict[float, float]]], other: str) -> None:
    """Without best known costs, the excess is over the other release, at its points."""
    shares, gaps, times = [], [], []
    for instance, best in cases:
        with tempfile.TemporaryDirectory() as folder:
            files = {OURS: Path(folder, "ours.yaml"), other: Path(folder, "theirs.yaml")}
            files[OURS].write_text(dump_instance(instance))
            files[other].write_text(dump_instance(_for_release_1(instance)))
            commands = ([each, "solve", files[each], "--threads", "1", "-q"] for each in files)
            both = [subprocess.Popen(each, stdout=subprocess.PIPE, text=True) for each in commands]
            ours, theirs = map(finished, both)
        known = best or dict(each for each in theirs.points if each[0] >= ours.points[0][0])
        own = [excess(cost_by(ours.points, at), cost) for at, cost in known.items()]
        shares, gaps = shares + own, [*gaps, ours.gap]
        times.append(ours.cpu_seconds / theirs.cpu_seconds)
        print(
            f"{instance.name}: excess {fmean(own):.2%}, worst {max(own):.2%}; gap {ours.gap:.2%} "
            f"against {theirs.gap:.2%}; {times[-1]:.2f} times the {theirs.cpu_seconds:.0f} s; "
            f"{ours.megabytes:.0f} MB; "
            f"fastest {ours.points[0][0]:g} h against {theirs.points[0][0]:g}",
            flush=True,
        )
    print(
        f"in all: excess {fmean(shares):.2%}, worst {max(shares):.2%}; gap {fmean(gaps):.2%}; "
        f"processor time {fmean(times):.2f} times, at most {max(times):.2f}"
    )


def _for_release_1(instance: Instance) -> Instance:
    """Its ovens always unload themselves and stay hot, and it knows no keys for that."""
    ovens = [replace(each, unloads_itself=False, stays_hot=()) for each in instance.machines]
    return replace(instance, machines=ovens)


def rules() -> None:
    for label, keys in RULES.items():
        gaps = []
        for jobs in (20, 40, 80)[: 2 if len(keys) > 1 else 3]:
            instance = ShopClass(jobs, **keys).draw(1).instance
            verify(instance, front := solve(instance), 20)
            gaps.append(certified_gap(front))
        each = ", ".join(f"{gap:.1%}" for gap in gaps)
        print(f"with {label}: gap {fmean(gaps):.1%} ({each})", flush=True)


def threads() -> None:
    instance, fronts, times = ShopClass(120).draw(1).instance, [], []
    for count in (1, 2):
        began = time.perf_counter()
        fronts.append(solve(instance, threads=count).points)
        times.append(time.perf_counter() - began)
    same = "the same" if fronts[0] == fronts[1] else "A DIFFERENT"
    print(f"120 jobs: two threads are {times[0] / times[1]:.2f} times as fast (1.7); {same} front")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=("release", "month", "rules", "threads"))
    parser.add_argument("--other", default="touaco")
    parser.add_argument("--reference", type=Path)
    options = parser.parse_args()
    for part in options.parts:
        if part == "release" and options.reference:
            cases = shop_cases(options.reference / "shops", KINDS)
            side_by_side(((each.instance, each.best_costs) for each in cases), options.other)
        elif part == "release":
            shops = (ShopClass(jobs).draw(1) for jobs in (30, 60, 120, 240))
            side_by_side(((each.instance, {}) for each in shops), options.other)
        elif part == "month":
            shops = (
                month_shop(1000, 0),
                ShopClass(1000, ovens=10, days=30, quarter_hours=True).draw(0),
            )
            side_by_side(((each.instance, {}) for each in shops), options.other)
        else:
            {"rules": rules, "threads": threads}[part]()


if __name__ == "__main__":
    main()
