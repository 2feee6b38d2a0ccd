"""Other tools' fronts: what their files' names say, and whether their points can be true."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from touaco._fronts.indicators import Run
from touaco._model.errors import InputError

_EDGES = "-_. "
_NUMBERED = re.compile(r"(?:(.*?)[-_. ]+)?(?:seed|run|s)?[-_]?([0-9]{1,18})")
# Another tool may print two decimals, or six digits.
_ROUNDING, _RELATIVE_ROUNDING = 0.005001, 5e-6


def named_by_file(run: Run, instances: Collection[str]) -> Run:
    """What its columns do not say is taken from its file's name: INSTANCE_ALGO_SEED."""
    stem = PurePath(run.file).stem
    mentioned = (name for name in instances if _mention(name).search(stem))
    instance = run.instance or max(mentioned, key=len, default="")
    rest = (_mention(instance).sub("_", stem, 1) if instance else stem).strip(_EDGES)
    numbered = _NUMBERED.fullmatch(rest)
    algo, seed = (numbered[1], int(numbered[2])) if numbered else (rest, None)
    seed = seed if run.seed is None else run.seed
    return replace(run, instance=instance, algo=run.algo or algo or "other", seed=seed)


def _mention(name: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", re.IGNORECASE)


def require_possible(run: Run, rivals: Iterable[Run]) -> None:
    """Refuses a run with a point below a bound that another run of its instance has proven."""
    points = np.array(run.points)
    makespans, costs = (points + np.maximum(_ROUNDING, _RELATIVE_ROUNDING * np.abs(points))).T
    for rival in rivals:
        if rival is run or not rival.cost_bounds:
            continue
        ends, bounds = np.array([[end for end, _ in rival.points], rival.cost_bounds])
        if box := rival.bounds:  # Nothing ends before the ideal makespan, at any cost.
            ends, bounds = np.append(ends, box.ref_makespan), np.append(bounds, box.ideal_cost)
        order = ends.argsort()
        # A bound for one deadline holds for every earlier one.
        least = np.append(np.maximum.accumulate(bounds[order][::-1])[::-1], -np.inf)
        least = least[np.searchsorted(ends[order], points[:, 0])]
        too_soon = makespans < (box.ideal_makespan if box else 0)
        for at in np.flatnonzero(too_soon | (costs < least))[:1]:
            proof = "ends so soon" if too_soon[at] else f"by then costs less than {least[at]:.10g}"
            point = "({:.10g}, {:.10g})".format(*points[at])
            cause = f"the point {point} cannot be true: {rival.file} proves that no plan {proof}"
            raise InputError(f"{cause}; `check` verifies its schedule", file=run.file)
