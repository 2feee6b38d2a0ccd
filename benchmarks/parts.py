"""What each part of `hybrid` pays: the reference sets with one part switched off at a time.

    python benchmarks/parts.py REFERENCE [PART ...] [--sets SET ...]

A cell is the mean excess and the certified gap in per cent; for `makespan`, the excess is that of
the makespan. `parallel` is its 15 instances of middle size. All parts take about half an hour.
"""

import argparse
from contextlib import nullcontext
from pathlib import Path
from statistics import fmean
from unittest.mock import patch

from hybrid_quality import SETS, group_of, run

from touaco._batching import shortest
from touaco._bounds.cost_bound import CostBound
from touaco._problem.problem import Problem
from touaco._search import anneal, annealers, recutting, rounds
from touaco._search.rebatching import Rebatching


def moving(problem: Problem, *_: object) -> annealers.Annealer:
    """For the rounds that would recut."""
    return annealers.Annealer(problem, 8000 * problem.jobs, range(1, 7))


ONE_OVEN = ("paper", "real", "makespan")
TIMED = ("paper", "real", "parallel", "shops")
SHARED = ("paper", "real", "shops")
# How to switch a part off, and the sets on which it runs.
PARTS = {
    "nothing": (nullcontext(), tuple(SETS)),
    "repacking": (patch.multiple(shortest, _QUICK_WORK=0, _THOROUGH_WORK=0), ONE_OVEN),
    "patterns": (patch.object(shortest, "by_patterns", lambda _, first, *__: (first, 0)), ONE_OVEN),
    "flows": (patch.object(shortest, "_FLOW_ARCS", 0), ONE_OVEN),
    "paths": (patch.object(CostBound, "tighten", lambda *_: None), TIMED),
    "recutting": (patch.multiple(rounds, Recutting=moving, FirmRecutting=moving), TIMED[:3]),
    "variants": (patch.object(recutting, "other_batchings", lambda *_: []), TIMED[:2]),
    "leading": (patch.object(CostBound, "job_prices", lambda *_: None), ("shops",)),
    "rebatching": (patch.object(Rebatching, "applies", False), ("shops",)),
} | {
    move.name.lower(): (patch.dict(table, {move: 0}), sets)
    for table, sets in ((anneal.BATCH_MOVES, TIMED), (anneal.JOB_MOVES, SHARED))
    for move in table
}


def cell(reference: Path, name: str, seeds: int) -> str:
    cases = [
        case
        for case in SETS[name](reference / name)
        if group_of(name, case.instance.name) in (name, "parallel 31-59")
    ]
    results = [run(case, seed=seed) for case in cases for seed in range(seeds)]
    excess = fmean(at.makespan_excess if name == "makespan" else at.mean_excess for at in results)
    return f"{name} {100 * excess:.3f}, {100 * fmean(each.gap for each in results):.3f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reference", type=Path)
    parser.add_argument("parts", nargs="*", default=list(PARTS))
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--sets", nargs="+", choices=list(SETS), default=list(SETS))
    options = parser.parse_args()
    for part in options.parts:
        switch, sets = PARTS[part]
        with switch:
            cells = [
                cell(options.reference, at, options.seeds) for at in sets if at in options.sets
            ]
        print(f"without {part}:", "; ".join(cells), flush=True)


if __name__ == "__main__":
    main()
