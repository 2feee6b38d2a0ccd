"""The bound alone, and what each of its parts pays: a case is solved once, and then only bounded.

    python benchmarks/bounds.py REFERENCE [PART ...] [--sets SET ...] [--work WORK]

A cell is the certified gap in per cent, and the bound's processor time in seconds. `WORK` is for
100 jobs. All parts take about ten minutes.
"""

import argparse
import csv
import time
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from statistics import fmean
from unittest.mock import patch

from reference import shop_cases

from touaco._bounds import batch_types, queues, rows
from touaco._bounds.cost_bound import CostBound
from touaco._bounds.counting import least_batches
from touaco._problem.plans import Candidate
from touaco._problem.problem import Problem
from touaco._runtime.control import controlled
from touaco._solvers.hybrid import hybrid
from touaco._solvers.prepare import prepare
from touaco._solvers.settings import Settings
from touaco.formats import read_instance

Solved = tuple[Problem, list[Candidate]]
SHOPS = {"shops": ("shop",), "linked": ("warm", "setups"), "sites": ("site", "warm-site-setups")}
SETS = (*SHOPS, "routes", "carbon", "fab")
# How to switch a part off, and the sets on which it runs.
PARTS = {
    "nothing": (nullcontext(), SETS),
    "paths": (patch.object(CostBound, "tighten", lambda *_: None), SETS),
    "batches": (patch.object(batch_types, "_MAX_FAMILIES", 0), SETS[:4]),
    "campaigns": (patch.object(rows, "_REBATE", 0), ("linked", "sites")),
    "waits": (patch.object(rows, "_MAX_WAIT_WORK", 0), ("routes",)),
    "queues": (patch.object(queues, "_ENERGY_SHARE", 0), ("fab",)),
    "branches": (patch.object(rows, "_MAX_LEVEL_ROWS", 0), ("sites",)),
    "mixes": (patch.object(rows, "_LEVEL", 0), ("sites",)),
}


def problems(reference: Path, name: str) -> Iterator[Problem]:
    """Each with a deadline at its horizon."""
    if name in SHOPS:
        instances = [each.instance for each in shop_cases(reference / "shops", SHOPS[name])]
    else:
        with (reference / name / "best.csv").open(newline="") as file:
            names = [row["instance"] for row in csv.DictReader(file)]
        instances = [read_instance(reference / name / f"{each}.yaml") for each in names]
    return (prepare(each, prepare(each).horizon) for each in instances)


def solved(problem: Problem) -> Solved:
    with controlled() as control, patch.object(CostBound, "tighten", lambda *_: None):
        return problem, hybrid(problem, Settings(), control).candidates


def gap(problem: Problem, found: list[Candidate], work: float) -> float:
    with controlled(1) as control:
        bound = CostBound(problem, least_batches(problem), control)
        bound.tighten(found, work * (problem.steps / 100) ** 0.5)
    return 100 * (1 - bound.values[problem.last_end] / found[-1].cost)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reference", type=Path)
    parser.add_argument("parts", nargs="*", default=list(PARTS))
    parser.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
    parser.add_argument("--work", type=float, default=1e9)
    options = parser.parse_args()
    cases = {at: [*map(solved, problems(options.reference, at))] for at in options.sets}
    for part in options.parts:
        (switch, sets), cells = PARTS[part], []
        for name in (each for each in sets if each in cases):
            began = time.process_time()
            with switch:
                mean = fmean(gap(*case, options.work) for case in cases[name])
            cells.append(
                f"{name} {mean:.2f}, {(time.process_time() - began) / len(cases[name]):.2f}"
            )
        print(f"without {part}:", "; ".join(cells), flush=True)


if __name__ == "__main__":
    main()
