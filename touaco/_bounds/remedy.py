"""The refusal for a lack of time, with the horizon that would suffice."""

from touaco._model.clock import HOUR, as_typed, describe_hours, describe_moment, moment_at
from touaco._model.errors import InputError, NoScheduleError, TouacoError
from touaco._model.limits import MAX_SLOTS, too_many_slots
from touaco._model.tariff import price_curve
from touaco._problem.problem import Problem


def short_of_time(problem: Problem, cause: str, proven: bool, enough: int) -> TouacoError:
    """`enough` is the length in slots of a schedule that keeps every rule but the horizon."""
    if enough > MAX_SLOTS:
        if problem.slots == MAX_SLOTS:
            return too_many_slots("the work takes too many slots", "jobs")
        return NoScheduleError(cause, proven)
    start, hours = problem.instance.start, problem.hours(enough)
    moment = describe_hours(hours) if start is None else as_typed(moment_at(start, hours))
    remedy = f"a horizon of {moment} would suffice"
    if not _is_priced(problem, enough * problem.slot):
        remedy += ", with prices up to then"
    return NoScheduleError(f"{cause}; {remedy}", proven)


def describe_horizon(problem: Problem) -> str:
    instance = problem.instance
    ends = instance.horizon is None and not _is_priced(problem, round(problem.horizon * HOUR) + 1)
    moment = describe_moment(instance.start, problem.horizon)
    return f"{moment} ({'where the prices end' if ends else 'the horizon'})"


def _is_priced(problem: Problem, span: int) -> bool:
    try:
        return price_curve(problem.instance.tariff, problem.instance.start, span).span >= span
    except InputError:
        return False
