"""The paper's three algorithms give the fronts that release 1.0 gave, seed for seed.

Never edit this file or colonies.txt to fit a change: if it fails, the change has broken a promise.
colonies.txt holds what release 1.0.0 printed for `python -P tests/release1/test_colonies.py`:
a line for each case and algorithm, with its points as makespan:cost.
"""

from dataclasses import replace
from itertools import product
from pathlib import Path

import pytest

from touaco import Colony, Instance, Job, Machine, Periods, Series, generate, solve

BRIEF = Colony(ants=8, iterations=25)
DECIMALS = Instance(
    jobs=[Job(f"j{n}", 0.5 + n * 5 % 7 / 2, (12 + n * 17 % 40) / 10) for n in range(12)],
    machines=[Machine(7.5, 42.5)],
    tariff=Periods([(6, 0.083), (2.5, 0.214), (9.5, 0.157), (6, 0.291)]),
)
NEGATIVE = replace(
    generate("J1P1L1", 5, jobs=12, duration=(1, 5)),
    tariff=Series([0.12, 0.31, 0.07, -0.04, -0.11, 0, 0.09, 0.26] * 4, step=2),
)
# The instance, the seed and the colony of each case.
CASES = {
    "defaults": (generate("J1P1L1", 0), 0, None),
    "J1P2L2": (generate("J1P2L2", 1), 1, BRIEF),
    "J2P1L2": (generate("J2P1L2", 2), 2, BRIEF),
    "J3P2L1": (generate("J3P2L1", 3), 3, BRIEF),
    "tuned": (generate("J2P2L1", 4), 4, replace(BRIEF, alpha=2, beta=0.5, q0=0.4, rho=0.3)),
    "decimals": (DECIMALS, 5, BRIEF),
    "negative": (NEGATIVE, 6, BRIEF),
}
RUNS = list(product(CASES, ["jpaco", "bpaco", "fflpt"]))


def points(case, algo):
    instance, seed, colony = CASES[case]
    front = solve(instance, algo, seed=seed, colony=None if algo == "fflpt" else colony)
    return [(point.makespan, point.cost) for point in front.points]


def recorded(case, algo):
    lines = Path(__file__).with_name("colonies.txt").read_text().splitlines()
    (words,) = [line.split()[2:] for line in lines if line.startswith(f"{case} {algo} ")]
    return [tuple(map(float, word.split(":"))) for word in words]


@pytest.mark.parametrize(("case", "algo"), RUNS)
def test_the_front_is_as_recorded(case, algo):
    assert points(case, algo) == [pytest.approx(each, rel=1e-9) for each in recorded(case, algo)]


if __name__ == "__main__":
    for run in RUNS:
        print(*run, *(f"{makespan:.12g}:{cost:.12g}" for makespan, cost in points(*run)))
