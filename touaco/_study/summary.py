"""The paper's table and figure: a row for each class and algorithm, a panel for each class."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from statistics import fmean
from typing import TypeVar

from touaco._fronts.indicators import Run, non_dominated, score
from touaco._model.clock import moment_at
from touaco._study.design import Case, Trial
from touaco._study.statistics import excess, signed_rank_p, spread

MEASURES = ("q", "hv_ratio", "time", "gap", "excess", "makespan_excess")
Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class Result:
    """A run that takes part. Another tool's has no time."""

    case: Case
    run: Run
    seconds: float | None = None


@dataclass(frozen=True)
class Row:
    """`means` and `spreads` hold those of `MEASURES` that are defined."""

    group: str
    algo: str
    instances: int
    runs: int
    failed: int
    means: dict[str, float]
    spreads: dict[str, float]
    p_value: float | None


def summarize(results: Sequence[Result], failed: Sequence[Trial], baseline: str) -> list[Row]:
    """Every instance weighs the same in a mean, and a spread is that over the seeds alone."""
    samples: dict[tuple[str, str], list[list[dict[str, float]]]] = defaultdict(list)
    for case, rivals in _grouped(results, lambda result: result.case).items():
        measured = zip(rivals, _measure(rivals, baseline), strict=True)
        for algo, own in _grouped(measured, lambda pair: pair[0].run.algo).items():
            samples[case.group, algo].append([measures for _, measures in own])
    failures = _grouped(failed, lambda trial: (trial.case.group, trial.algo))
    keys = _grouped(dict.fromkeys([*samples, *failures]), lambda key: key[0])
    return [
        _row(*key, samples[key], len(failures.get(key, ())), baseline)
        for in_group in keys.values()
        for key in in_group
    ]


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


def _measure(rivals: list[Result], baseline: str) -> Iterator[dict[str, float]]:
    """The measures of all runs of one instance."""
    case = rivals[0].case
    runs = [replace(each.run, instance=case.instance.name, bounds=case.bounds) for each in rivals]
    has_baseline = any(run.algo == baseline for run in runs)
    scores = score(runs, baseline=baseline if has_baseline else None)
    best = non_dominated([point for run in runs for point in run.points])
    for result, scored in zip(rivals, scores, strict=True):
        values = {
            "q": scored.q,
            "hv_ratio": scored.hv_ratio,
            "time": result.seconds,
            "gap": scored.gap if has_baseline else None,
            "excess": excess(result.run.points, best),
            "makespan_excess": float(min(result.run.points)[0] / best[0, 0] - 1),
        }
        yield {name: value for name, value in values.items() if value is not None}


def _row(
    group: str, algo: str, by_instance: list[list[dict[str, float]]], failed: int, baseline: str
) -> Row:
    means, spreads = {}, {}
    for name in MEASURES:
        samples = [[run[name] for run in runs if name in run] for runs in by_instance]
        if any(samples):
            means[name] = fmean(fmean(sample) for sample in samples if sample)
        if (deviation := spread(samples)) is not None:
            spreads[name] = deviation
    # A run's gap is its hv_ratio less that of the baseline's run on the same instance and seed.
    pairs = [run["gap"] for runs in by_instance for run in runs if "gap" in run]
    p_value = signed_rank_p(pairs) if pairs and algo != baseline else None
    count = sum(map(len, by_instance))
    return Row(group, algo, len(by_instance), count, failed, means, spreads, p_value)
