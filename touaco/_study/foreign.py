"""Gives other tools' fronts their place in a study."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from touaco._fronts.foreign import named_by_file, require_possible
from touaco._fronts.indicators import Run, bounds_agree
from touaco._model.errors import InputError, notice
from touaco._study.design import Case
from touaco._study.summary import Result


def admit(
    runs: Iterable[Run], cases: Sequence[Case], algos: Collection[str], own: Sequence[Result] = ()
) -> Iterator[Result]:
    """Those that contradict no bound that the study's `own` runs have proven.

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
