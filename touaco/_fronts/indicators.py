"""The paper's indicators of a front's quality: HV, hv_ratio, Q and Gap."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, astuple, dataclass
from itertools import chain
from typing import Self

import numpy as np

from touaco._model.arrays import Floats
from touaco._model.errors import InputError, Notice, notice
from touaco._model.front import Bounds, Front
from touaco._model.limits import as_finite

Pair = tuple[float, float]  # makespan, cost
# A spreadsheet saves about ten digits, and other tools add up costs in another order.
_NOISE = 1e-9


class Stray(Notice):
    """Points lie outside the box that is scored, so the scores mislead whoever is not told."""


@dataclass(frozen=True)
class Run:
    """The (makespan, cost) points of one run of any algorithm, as a front file holds them."""

    points: Sequence[Pair]
    _: KW_ONLY
    instance: str = ""
    algo: str = ""
    seed: int | None = None
    bounds: Bounds | None = None
    cost_bounds: Sequence[float] = ()  # one for each point, or none
    file: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", tuple((span, cost) for span, cost in self.points))
        object.__setattr__(self, "cost_bounds", tuple(self.cost_bounds))
        if not self.points or not np.isfinite(self.points).all():
            raise InputError("a run needs points, all of them finite", ("points",), self.file)

    @classmethod
    def of(cls, front: Front) -> Self:
        return cls(
            [(point.makespan, point.cost) for point in front.points],
            instance=front.instance,
            algo=front.algo,
            seed=front.seed,
            bounds=front.bounds,
            cost_bounds=[point.cost_bound for point in front.points],
        )


@dataclass(frozen=True)
class Score:
    """One run's indicators. Ratios are fractions, and None where they are not defined."""

    run: Run
    hv: float
    hv_ratio: float | None
    q: float
    gap: float | None


def score(
    runs: Iterable[Run | Front],
    *,
    reference: Pair | None = None,
    ideal: Pair | None = None,
    baseline: str | None = None,
) -> list[Score]:
    """A score for each run, in their order. Only runs of one instance are compared.

    `reference` and `ideal` replace the instance's own points. `gap` is measured from the first
    run, or from the `baseline` algorithm: its run of the same seed, or else the mean of its runs.
    """
    given = [Run.of(run) if isinstance(run, Front) else run for run in runs]
    for name, corner in (("reference", reference), ("ideal", ideal)):
        for value in corner or ():
            as_finite(value, name)
    if baseline is not None and baseline not in (algos := {run.algo for run in given}):
        raise InputError(f"no run of the baseline {baseline!r}; there is {sorted(algos)}")
    scores: dict[int, Score] = {}
    for group in by_instance(given):
        members = [given[index] for index in group]
        scores.update(zip(group, _score_together(members, reference, ideal, baseline), strict=True))
    return [scores[index] for index in range(len(given))]


def non_dominated(points: Sequence[Pair]) -> Floats:
    """Rows of (makespan, cost), makespan rising and cost strictly falling. O(n log n)."""
    from moocore import filter_dominated

    kept: Floats = filter_dominated(np.array(points, dtype=float))
    return kept[kept[:, 0].argsort()]


def hypervolume(points: Sequence[Pair], reference: Pair) -> float:
    """The area that the points dominate, up to the reference point. O(n log n)."""
    import moocore

    return float(moocore.hypervolume(np.array(points, dtype=float), ref=reference))


def by_instance(runs: Sequence[Run]) -> list[list[int]]:
    """The indices of the runs, grouped by instance: by its name, and by its bounds."""
    groups: dict[str, list[list[int]]] = {}
    for index in sorted(range(len(runs)), key=lambda i: (not runs[i].bounds, not runs[i].instance)):
        run = runs[index]
        pool = groups.get(run.instance, []) if run.instance else chain(*groups.values())
        fits = [group for group in pool if bounds_agree(runs[group[0]].bounds, run.bounds)]
        if len(fits) > 1:
            cause = f"this front does not say which of {len(fits)} instances it belongs to; "
            raise InputError(cause + "score it with the runs of one instance", file=run.file)
        if fits:
            fits[0].append(index)
        else:
            groups.setdefault(run.instance, []).append([index])
    for name, namesakes in groups.items():
        if len(namesakes) > 1:
            notice(
                f"{len(namesakes)} different instances or horizons share the name {name!r}, "
                "as their bounds show; each is taken on its own"
            )
    return sorted(sorted(group) for namesakes in groups.values() for group in namesakes)


def bounds_agree(one: Bounds | None, other: Bounds | None) -> bool:
    if one is None or other is None or one == other:
        return True
    pairs = zip(astuple(one), astuple(other), strict=True)
    return all(math.isclose(*pair, rel_tol=_NOISE) for pair in pairs)


def _score_together(
    runs: list[Run], reference: Pair | None, ideal: Pair | None, baseline: str | None
) -> list[Score]:
    if bounds := next((run.bounds for run in runs if run.bounds), None):
        reference = reference or (bounds.ref_makespan, bounds.ref_cost)
        ideal = ideal or (bounds.ideal_makespan, bounds.ideal_cost)
    if reference is None:
        cause = "this front has no reference point; give one with --ref MAKESPAN,COST"
        raise InputError(cause, ("reference",), runs[0].file)
    for run in runs:
        _report_strays(run, reference, 1, "beyond the reference point", "and add nothing to hv")
        if ideal:
            _report_strays(run, ideal, -1, "below the ideal point", "which should be a bound")
    volumes = [hypervolume(run.points, reference) for run in runs]
    whole = hypervolume([ideal], reference) if ideal else 0
    if not whole:
        cause = "that lies below the reference point" if ideal else "(--ideal MAKESPAN,COST)"
        notice(f"{_label(runs[0])}: hv_ratio and gap need an ideal point {cause}")
    joint = _joint_front(runs)
    return [
        Score(
            run=run,
            hv=volume,
            hv_ratio=volume / whole if whole else None,
            q=float(_reaches(non_dominated(run.points), joint).mean()),
            gap=(volume - base) / whole if whole and base is not None else None,
        )
        for run, volume, base in zip(runs, volumes, _bases(runs, volumes, baseline), strict=True)
    ]


def _label(run: Run) -> str:
    return run.file or run.instance or run.algo or "a run"


def _report_strays(run: Run, corner: Pair, sign: int, where: str, effect: str) -> None:
    strays = (sign * np.subtract(run.points, corner) > _NOISE * np.abs(corner)).any(axis=1)
    if strays.any():
        at = f"({corner[0]:.10g}, {corner[1]:.10g})"
        text = f"{_label(run)}: {strays.sum()} of {strays.size} points lie {where} {at}, {effect}"
        notice(text, Stray)


def _joint_front(runs: list[Run]) -> Floats:
    """The non-dominated points of all runs, where those that differ only by noise count once."""
    front = non_dominated([point for run in runs for point in run.points])
    for axis, order in ((1, 1), (0, -1)):
        front = front[::order]
        values = front[:, axis]
        front = front[-np.diff(values, prepend=np.inf) > _NOISE * np.abs(values)]
    return front


def _reaches(front: Floats, targets: Floats) -> Floats:
    """1 for each target that the front matches or beats, else 0."""
    makespans, costs = (targets + _NOISE * np.abs(targets)).T
    in_time = np.searchsorted(front[:, 0], makespans, side="right")
    return np.where(np.append(np.inf, front[:, 1])[in_time] <= costs, 1.0, 0.0)


def _bases(runs: list[Run], volumes: list[float], baseline: str | None) -> Sequence[float | None]:
    """The hypervolume from which each run's gap is measured."""
    if baseline is None:
        return [volumes[0]] * len(runs)
    own = [(run.seed, hv) for run, hv in zip(runs, volumes, strict=True) if run.algo == baseline]
    if not own:
        notice(f"{_label(runs[0])}: this instance has no run of {baseline!r}, so it has no gap")
        return [None] * len(runs)
    by_seed, mean = dict(reversed(own)), math.fsum(hv for _, hv in own) / len(own)
    return [by_seed.get(run.seed, mean) for run in runs]
