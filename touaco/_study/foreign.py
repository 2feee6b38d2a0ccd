"""Gives other tools' fronts their place in a study."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath

from touaco._fronts.indicators import Run, bounds_agree
from touaco._model.errors import InputError, notice
from touaco._study.design import Case
from touaco._study.summary import Result

_EDGES = "-_. "


def admit(runs: Iterable[Run], cases: Sequence[Case], algos: Collection[str]) -> Iterator[Result]:
    """What a front's columns do not say is taken from its file's name: INSTANCE_ALGO_SEED.

    It never counts as a run of one of our `algos`, since its parameters are unknown.
    """
    for run in runs:
        try:
            case = _case_of(run, cases)
        except InputError as error:
            notice(f"{run.file} is left out: {error.cause}")
            continue
        rest = _mention(case.instance.name).sub("_", PurePath(run.file).stem, 1).strip(_EDGES)
        numbered = re.fullmatch(r"(?:(.*?)[-_. ]+)?(?:seed|run|s)?[-_]?([0-9]{1,18})", rest)
        name, seed = (numbered[1], int(numbered[2])) if numbered else (rest, None)
        algo = run.algo or name or "other"
        algo += " (other)" * (algo in algos)
        yield Result(case, replace(run, algo=algo, seed=seed if run.seed is None else run.seed))


def _mention(name: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", re.IGNORECASE)


def _case_of(run: Run, cases: Sequence[Case]) -> Case:
    if min(run.points)[0] <= 0:
        raise InputError("it has a makespan of zero or less")
    named = _named(run, cases)
    agreeing = [case for case in named if bounds_agree(case.bounds, run.bounds)]
    if len(agreeing) == 1:
        return agreeing[0]
    if named and not agreeing:
        raise InputError("its bounds show that it is of another instance or horizon")
    if run.instance and not named:
        raise InputError(f"the instance {run.instance!r} is not in this study")
    raise InputError("it does not say which instance it is of; name it INSTANCE_ALGO_SEED.csv")


def _named(run: Run, cases: Sequence[Case]) -> Sequence[Case]:
    """The cases that go by the name that the run gives, or all if it gives none."""
    if run.instance:
        return [case for case in cases if case.instance.name == run.instance]
    stem = PurePath(run.file).stem
    mentioned = [case for case in cases if _mention(case.instance.name).search(stem)]
    longest = max((len(case.instance.name) for case in mentioned), default=0)
    return [case for case in mentioned if len(case.instance.name) == longest] or cases
