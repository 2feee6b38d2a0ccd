"""`hybrid` at default settings, against the best known results and beside another release.

    python benchmarks/quality.py REFERENCE [SET ...] [--only NAME ...] [--other TOUACO]

REFERENCE holds a folder for each set but `drawn`. A NAME may be a pattern, such as 'warm-*'. TOUACO
is the other release's command. Each run has one thread, and all sets take about half an hour.
"""

import argparse
import csv
import math
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
import reference
from measuring import certified_gap, cpu_seconds, verify
from peers import Points, cost_by, excess, first_excess, points_of
from reference import Case
from shops import drawn_shops

from touaco import solve
from touaco.formats import dump_instance

SETS = {
    "paper": reference.yaml_cases,
    "real": reference.yaml_cases,
    "makespan": reference.makespan_cases,
    "parallel": reference.parallel_cases,
    "states": reference.state_cases,
    "limits": reference.limit_cases,
    "shops": lambda folder: reference.shop_cases(folder, reference.SHOP_KINDS),
    "drawn": lambda _: (Case(each, None, {}) for each in drawn_shops()),
    **dict.fromkeys(("ovens", "tardiness", "carbon", "routes", "fab"), reference.deadline_cases),
    "priced": reference.priced_cases,
}


class Run(NamedTuple):
    points: Points
    gap: float
    seconds: float

    def excesses(self, case: Case) -> list[float]:
        """At each deadline with a known cost; where there is none, that of the makespan."""
        if case.best_score:
            return [first_excess(case.objective.best(case.instance, self.points), case.best_score)]
        costs = [excess(cost_by(self.points, at), best) for at, best in case.best_costs.items()]
        return costs or [excess(self.points[0][0], case.least_makespan or self.points[0][0])]

    def excess_over(self, other: "Run") -> float:
        """The mean, over evenly spaced deadlines that both fronts meet."""
        ends = [end for end, _ in self.points + other.points]
        deadlines = np.linspace(max(self.points[0][0], other.points[0][0]), max(ends), 200)
        return fmean(
            excess(cost_by(self.points, at), cost_by(other.points, at)) for at in deadlines
        )


def run(case: Case, **settings: Any) -> Run:
    began = cpu_seconds()
    front = solve(case.instance, deadline=case.deadline, threads=1, **settings)
    took = cpu_seconds() - began
    verify(case.instance, front, 20)
    return Run(points_of(front), certified_gap(front), took)


def run_other(case: Case, command: str) -> Run:
    """Release 1.1's ovens always unload themselves and stay hot, and it knows no keys for that."""
    ovens = [replace(each, unloads_itself=False, stays_hot=()) for each in case.instance.machines]
    deadline = [] if case.deadline is None else ["--deadline", str(case.deadline)]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "case.yaml")
        file.write_text(dump_instance(replace(case.instance, machines=ovens)))
        began, arguments = cpu_seconds(), ["solve", file, "--threads", "1", "-q", *deadline]
        done = subprocess.run([command, *arguments], capture_output=True, text=True, check=True)
    rows = list(csv.DictReader(done.stdout.splitlines()))
    points = [(float(row["makespan"]), float(row["cost"])) for row in rows]
    gaps = (1 - float(row["cost_bound"]) / (float(row["cost"]) or math.inf) for row in rows)
    return Run(points, fmean(map(abs, gaps)), cpu_seconds() - began)


def figures(case: Case, other: str | None) -> dict[str, float]:
    ours = run(case)
    own = ours.excesses(case)
    row = {"excess %": 100 * fmean(own), "worst %": 100 * max(own), "gap %": 100 * ours.gap}
    row["seconds"] = ours.seconds
    if other:
        theirs = run_other(case, other)
        row["over the other %"] = 100 * ours.excess_over(theirs)
        row["its gap %"], row["its seconds"] = 100 * theirs.gap, theirs.seconds
    return row


def cases_of(folder: Path, name: str, patterns: list[str]) -> Iterator[Case]:
    for case in SETS[name](folder / name):
        if any(fnmatchcase(case.instance.name, pattern) for pattern in patterns):
            yield case


def show(label: str, row: dict[str, float]) -> None:
    print(f"{label}: {', '.join(f'{key} {value:.3f}' for key, value in row.items())}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reference", type=Path)
    parser.add_argument("sets", nargs="*", default=list(SETS))
    parser.add_argument("--only", nargs="+", default=["*"])
    parser.add_argument("--other")
    options = parser.parse_args()
    for name in options.sets:
        rows = []
        for case in cases_of(options.reference, name, options.only):
            rows.append(figures(case, options.other))
            show(case.instance.name, rows[-1])
        for label, summary in (("mean", fmean), ("most", max)) if rows else ():
            show(f"{name}, {label}", {key: summary(row[key] for row in rows) for key in rows[0]})


if __name__ == "__main__":
    main()
