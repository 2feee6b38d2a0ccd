"""Jobs, ovens and limits in time, as the messages about a missing plan name them."""

from collections.abc import Iterable, Sequence

from touaco._model.clock import HOUR, describe_hours, describe_moment, seconds
from touaco._model.errors import InputError
from touaco._model.tariff import price_curve
from touaco._problem.problem import Problem

_NAMED = 6
_DELAYS = {
    "unloading": "the wait for staff to unload",
    "warm_up": "the warm-up",
    "cool_down": "the last cool-down",
    "setups": "set-ups",
    "min_load": "min_load",
    "routes": "the waits between steps",
    "resources": "the stock of {}",
    "handling": "the people who load",
}


def name_jobs(problem: Problem, steps: Iterable[int], most: int = _NAMED) -> str:
    """Each job once, however many of its steps are listed."""
    ids = list(dict.fromkeys(problem.instance.steps[step].job for step in steps))
    more = f" and {len(ids) - most:,} more" if len(ids) > most else ""
    return f"{'job' if len(ids) == 1 else 'jobs'} {', '.join(map(repr, ids[:most]))}{more}"


def allowing_for(problem: Problem, rules: Sequence[str] = tuple(_DELAYS)) -> str:
    resources = ", ".join(map(repr, dict(problem.instance.resources)))
    named = [_DELAYS[rule].format(resources) for rule in rules if rule in problem.rules]
    goes_cold = any(each.off_while_down for each in problem.instance.machines)
    hint = " (an oven warms up again after down time without `stays_hot: true`)" * goes_cold
    return f", allowing for {' and '.join(named)}{hint}" if named else ""


def describe_slots(problem: Problem, slots: int) -> str:
    return describe_hours(round(problem.hours(slots), 3))


def describe_limit(problem: Problem, slot: int) -> str:
    last = seconds(min(problem.horizon, problem.deadline or problem.horizon)) // problem.slot
    return problem.describe(slot) if slot < last else describe_horizon(problem)


def describe_horizon(problem: Problem) -> str:
    """By when every batch must end."""
    if problem.deadline is not None and problem.deadline <= problem.horizon:
        return f"{describe_moment(problem.instance.start, problem.deadline)} (the deadline)"
    return describe_end_of_time(problem)


def describe_end_of_time(problem: Problem) -> str:
    instance = problem.instance
    ends = instance.horizon is None and not is_priced(problem, round(problem.horizon * HOUR) + 1)
    moment = describe_moment(instance.start, problem.horizon)
    return f"{moment} ({'where the prices end' if ends else 'the horizon'})"


def is_priced(problem: Problem, span: int) -> bool:
    try:
        return price_curve(problem.instance.tariff, problem.instance.start, span).span >= span
    except InputError:
        return False
