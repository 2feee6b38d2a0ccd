"""From a study's runs and other tools' to the paper's table and figure.

The table has a row for each class and algorithm, and the figure a panel for each class.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from statistics import fmean, variance
from typing import Any, TypeVar

import numpy as np

from touaco._fronts.foreign import named_by_file, require_possible
from touaco._fronts.indicators import Pair, Run, bounds_agree, non_dominated, score
from touaco._model.arrays import Floats
from touaco._model.clock import moment_at
from touaco._model.errors import InputError, notice
from touaco._study.design import Case, Trial

_MEASURES = ("q", "hv_ratio", "time", "gap", "excess", "makespan_excess")
_MOST_EXACT = 400
_DIGITS = 12  # differences are ratios, and beyond this only rounding noise
Row = dict[str, Any]  # by the columns of summary.csv, with None where a figure is not defined
Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class Result:
    """A run that takes part. Another tool's has no time."""

    case: Case
    run: Run
    seconds: float | None = None


def admit(
    runs: Iterable[Run], cases: Sequence[Case], algos: Collection[str], own: Sequence[Result] = ()
) -> Iterator[Result]:
    """Other tools' runs that contradict no bound that the study's `own` runs have proven.

    None counts as a run of one of our `algos`, since its parameters are unknown.
    """
    names = [case.instance.name for case in cases]
    for run in (named_by_file(run, names) for run in runs):
        try:
            case = _case_of(run, cases)
            require_possible(run, (each.run for each in own if each.case is case))
        except InputError as error:
            notice(f"{run.file} is left out: {error.cause}")
        else:
            yield Result(case, replace(run, algo=run.algo + " (other)" * (run.algo in algos)))


def _case_of(run: Run, cases: Sequence[Case]) -> Case:
    if min(run.points)[0] <= 0:
        raise InputError("it has a makespan of zero or less")
    named = [case for case in cases if run.instance in ("", case.instance.name)]
    agreeing = [case for case in named if bounds_agree(case.bounds, run.bounds)]
    if len(agreeing) == 1:
        return agreeing[0]
    if not named:
        raise InputError(f"the instance {run.instance!r} is not in this study")
    if not agreeing:
        raise InputError("its bounds show that it is of another instance or horizon")
    raise InputError("it does not say which instance it is of; name it INSTANCE_ALGO_SEED.csv")


def summarize(results: Sequence[Result], failed: Sequence[Trial], baseline: str) -> list[Row]:
    """Every instance weighs the same in a mean, and a spread is that over the seeds alone."""
    samples: dict[tuple[str, str], list[list[Row]]] = defaultdict(list)
    for case, rivals in _grouped(results, lambda result: result.case).items():
        measured = zip(rivals, _measure(rivals, baseline), strict=True)
        for algo, own in _grouped(measured, lambda pair: pair[0].run.algo).items():
            samples[case.group, algo].append([measures for _, measures in own])
    failures = _grouped(failed, lambda trial: (trial.case.group, trial.algo))
    groups = list(dict.fromkeys(group for group, _ in (*samples, *failures)))
    keys = sorted({**samples, **failures}, key=lambda key: groups.index(key[0]))
    return [_row(*key, samples[key], len(failures.get(key, ())), baseline) for key in keys]


def panels(results: Sequence[Result]) -> list[tuple[str, list[Run], dict[float, datetime]]]:
    """For each class its first instance, with the first run of each algorithm and its dates."""
    shown = []
    for members in _grouped(results, lambda result: result.case.group).values():
        runs = (each.run for each in members if each.case is members[0].case)
        firsts = [first for first, *_ in _grouped(runs, lambda run: run.algo).values()]
        instance = members[0].case.instance
        makespans = {makespan for run in firsts for makespan, _ in run.points}
        start, last = instance.start, members[0].case.bounds.ref_makespan
        finishes = {at: moment_at(start, at) for at in makespans if start and 0 <= at <= last}
        shown.append((instance.name, firsts, finishes))
    return shown


def _grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def _measure(rivals: list[Result], baseline: str) -> Iterator[Row]:
    """The measures of all runs of one instance."""
    case = rivals[0].case
    runs = [replace(each.run, instance=case.instance.name, bounds=case.bounds) for each in rivals]
    has_baseline = any(run.algo == baseline for run in runs)
    scores = score(runs, baseline=baseline if has_baseline else None)
    best = non_dominated([point for run in runs for point in run.points])
    for result, scored in zip(rivals, scores, strict=True):
        yield {
            "q": scored.q,
            "hv_ratio": scored.hv_ratio,
            "time": result.seconds,
            "gap": scored.gap if has_baseline else None,
            "excess": excess(result.run.points, best),
            "makespan_excess": float(min(result.run.points)[0] / best[0, 0] - 1),
        }


def _row(group: str, algo: str, by_instance: list[list[Row]], failed: int, baseline: str) -> Row:
    row: Row = {"class": group, "algo": algo, "instances": len(by_instance)}
    row |= {"runs": sum(map(len, by_instance)), "failed": failed}
    for name in _MEASURES:
        samples = [[run[name] for run in runs if run[name] is not None] for runs in by_instance]
        row[name] = fmean(fmean(sample) for sample in samples if sample) if any(samples) else None
        row[f"{name}_sd"] = spread(samples)
    # A run's gap is its hv_ratio less that of the baseline's run on the same instance and seed.
    pairs = [run["gap"] for runs in by_instance for run in runs if run["gap"] is not None]
    return row | {"p_value": signed_rank_p(pairs) if pairs and algo != baseline else None}


def excess(points: Sequence[Pair], best: Floats) -> float:
    """How much more a run costs than the `best` front, as a mean over that front's deadlines.

    A deadline that the run cannot meet gives way to the first that it can.
    """
    own = non_dominated(points)
    deadlines = np.unique(np.maximum(best[:, 0], own[0, 0]))
    cost, least = (
        front[np.searchsorted(front[:, 0], deadlines, side="right") - 1, 1] for front in (own, best)
    )
    scale = np.abs(np.where(least != 0, least, cost))
    return float(np.divide(cost - least, scale, out=np.zeros_like(scale), where=scale > 0).mean())


def spread(samples: Sequence[Sequence[float]]) -> float | None:
    """The standard deviation within the samples, which leaves out what lies between them."""
    variances = [variance(sample) for sample in samples if len(sample) > 1]
    return math.sqrt(fmean(variances)) if variances else None


def signed_rank_p(differences: Sequence[float]) -> float:
    """The two-sided p-value of Wilcoxon's signed-rank test. Zeros are dropped; ties share a rank.

    It is exact up to 400 pairs, and from the normal approximation beyond.
    """
    values = np.round(np.array(differences, dtype=float), _DIGITS)
    values = values[values != 0]
    _, tie, counts = np.unique(np.abs(values), return_inverse=True, return_counts=True)
    ranks = (2 * np.cumsum(counts) - counts + 1)[tie]  # doubled, so that they stay whole
    lesser = int(min(ranks[values > 0].sum(), ranks[values < 0].sum()))
    if len(values) > _MOST_EXACT:
        return math.erfc((ranks.sum() - 2 * lesser) / math.sqrt(2 * (ranks**2.0).sum()))
    chance = np.append(1.0, np.zeros(lesser))  # of each sum of ranks, when every sign is a toss
    for rank in ranks:
        chance[rank:] += chance[:-rank].copy()
        chance /= 2
    return min(2 * float(chance.sum()), 1)
