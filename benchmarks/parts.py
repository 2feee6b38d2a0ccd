"""What each part of `hybrid` pays: a few cases with one part switched off at a time.

    python benchmarks/parts.py REFERENCE [PART ...] [--seeds COUNT] [--effort EFFORT]

A cell is the mean excess, in per cent, over runs with every part on and other seeds. Its standard
error follows, and then the ratio of the processor times. The part `nothing` shows the noise.
"""

import argparse
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import fmean, median_low, stdev
from unittest.mock import patch

import numpy as np
from quality import Run, cases_of, run

from touaco._plain import recutting, shortest
from touaco._problem.problem import Problem
from touaco._search import places
from touaco._solvers import hybrid

# A set, and the cases of it that serve.
SAMPLES = {
    "real": ("real", ["dayahead-60", "threelevel-120"]),
    "makespan": ("makespan", ["*-500-*"]),
    "by a deadline": ("parallel", ["65", "83"]),
    "states": ("states", ["medium_*_06"]),
    "shops": ("drawn", ["shop-90*"]),
    "links": ("drawn", ["warm-90*", "setups-90*"]),
    "sites": ("drawn", ["site-90*", "warm-site-setups-30*"]),
    "sites by a deadline": ("shops", ["*site*"]),
    "tardiness": ("tardiness", ["*"]),
    "routes": ("routes", ["routes-40-1", "routes-limits-40-1"]),
}
SHOPS, SITES = ("shops", "links", "sites"), ("sites", "sites by a deadline")


def without(**changes: float) -> AbstractContextManager[object]:
    return patch.object(hybrid, "PARAMS", replace(hybrid.PARAMS, **changes))


# How to switch a part off, and the samples on which it runs.
PARTS = {
    "nothing": (nullcontext(), tuple(SAMPLES)),
    "repacking": (patch.multiple(shortest, _QUICK_WORK=0, _THOROUGH_WORK=0), ("makespan",)),
    "patterns": (patch.object(shortest, "by_patterns", lambda _, at, *__: (at, 0)), ("makespan",)),
    "flows": (patch.object(shortest, "_FLOW_ARCS", 0), ("real",)),
    "recutting": (patch.object(recutting, "_SLOT_WORK", np.inf), ("real",)),
    "recombining": (patch.object(hybrid, "recombine", lambda *_: None), ("by a deadline",)),
    "blocks": (patch.object(hybrid, "fill_blocks", lambda *_: -np.inf), ("states",)),
    "timing": (patch.object(Problem, "ovens_are_coupled", True), ("real", "shops", "links")),
    "rebatching": (without(rebatch_odds=0), SHOPS[:1]),
    "short visits": (without(spread_share=0), SHOPS),
    "pressing": (without(press_odds=0), SITES),
    "soft peaks": (without(peak_softness=0), SITES),
    "stress": (without(stress=0), SITES),
    "shares": (patch.object(places, "shares_of_room", lambda *at: 0 * np.outer(*at[::2])), SITES),
    "roaming": (without(roam_odds=0), (*SHOPS, "routes")),
    "special": (without(special=0), ("sites", "routes")),
    **{
        move: (without(**{move: 0}), ("links", "routes", "tardiness"))
        for move in ("shift", "relocate", "exchange", "trade", "resplit", "split")
    },
}


def runs(reference: Path, sample: str, seeds: range, effort: float) -> list[Run]:
    cases = cases_of(reference, *SAMPLES[sample])
    if sample.endswith("by a deadline"):
        cases = (replace(case, deadline=median_low(case.best_costs)) for case in cases)
    return [run(case, seed=seed, effort=effort) for case in cases for seed in seeds]


def cell(own: list[Run], base: list[Run]) -> str:
    excesses = [100 * run.excess_over(other) for run, other in zip(own, base, strict=True)]
    error = stdev(excesses) / len(excesses) ** 0.5
    time = sum(run.seconds for run in own) / sum(run.seconds for run in base)
    return f"{fmean(excesses):+.2f} ± {error:.2f}, {time:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reference", type=Path)
    parser.add_argument("parts", nargs="*", default=list(PARTS))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--effort", type=float, default=1)
    options = parser.parse_args()
    folder, count, effort, whole = options.reference, options.seeds, options.effort, cache(runs)
    for part in options.parts:
        (switch, samples), cells = PARTS[part], []
        for sample in samples:
            base = whole(folder, sample, range(count), effort)
            with switch:
                own = runs(folder, sample, range(count, 2 * count), effort)
            cells.append(f"{sample} {cell(own, base)}")
        print(f"without {part}:", "; ".join(cells), flush=True)


if __name__ == "__main__":
    main()
