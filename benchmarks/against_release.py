"""Processor time and fronts on the paper's classes, beside another release of touaco.

    python benchmarks/against_release.py PYTHON [SEEDS]

PYTHON is an interpreter that has the other release installed. The two take turns, so that a busy
machine slows them alike, and each is timed on its second run of a case.
"""

import json
import subprocess
import sys
from statistics import fmean

from measuring import certified_gap, cpu_seconds

from touaco import generate, solve

CLASSES = [f"J{jobs}P{longest}L{period}" for jobs in "123" for longest in "12" for period in "12"]


def serve() -> None:
    for line in sys.stdin:
        algo, name, seed = json.loads(line)
        solve(instance := generate(name, seed), algo, seed=seed)
        began = cpu_seconds()
        front = solve(instance, algo, seed=seed)
        points = [(point.makespan, point.cost) for point in front.points]
        print(json.dumps((cpu_seconds() - began, certified_gap(front), points)), flush=True)


def ask(release: subprocess.Popen[str], case: tuple[str, str, int]) -> list:
    print(json.dumps(case), file=release.stdin, flush=True)
    return json.loads(release.stdout.readline())


def main(python: str, seeds: str = "3") -> None:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    ours, theirs = (subprocess.Popen([at, __file__], **pipes) for at in (sys.executable, python))
    with ours, theirs:
        for algo in ("hybrid", "jpaco", "bpaco"):
            cases = [(algo, name, seed) for name in CLASSES for seed in range(int(seeds))]
            pairs = [(ask(ours, case), ask(theirs, case)) for case in cases]
            time, gap = ([fmean(pair[at][k] for pair in pairs) for at in (0, 1)] for k in (0, 1))
            same = sum(one[2] == other[2] for one, other in pairs)
            print(
                f"{algo}: {time[0] / time[1]:.2f} times the processor time; certified gap "
                f"{gap[0]:.4%} against {gap[1]:.4%}; {same} of {len(cases)} fronts the same"
            )


if __name__ == "__main__":
    main(*sys.argv[1:]) if sys.argv[1:] else serve()
