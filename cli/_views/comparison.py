"""What a plan saves against a baseline, which is always named."""

from collections.abc import Iterator
from datetime import datetime

from touaco._digest.bill import NamedPlan
from touaco._fronts.indicators import Pair
from touaco._model.clock import describe_moment
from touaco.cli._console.messages import counted
from touaco.cli._console.tables import amount, percent, readable


def comparison_lines(plan: NamedPlan, baseline: NamedPlan) -> Iterator[str]:
    yield f"{baseline.name} {ending(baseline.end, baseline.totals)}"
    yield f"{plan.name} {against(plan.totals, baseline.totals, baseline.name)}"
    if faults := baseline.faults:
        count = f"{counted(len(faults), 'violation')}, which `check` lists"
        yield f"{baseline.name} has {count}, so it is no fair baseline; the first: {faults[0]}"


def ending(finish: datetime | float | None, totals: Pair) -> str:
    makespan, cost = totals
    end = (
        readable(finish)
        if isinstance(finish, datetime)
        else f"at {describe_moment(None, makespan)}"
    )
    return f"ends {end} and costs {amount(cost)}"


def against(totals: Pair, baseline: Pair, name: str, is_saving: bool = True) -> str:
    """Such as "saves 5 (10.00 %) against the fastest, which ends 2 h sooner"."""
    saved, sooner = round(baseline[1] - totals[1], 9), round(totals[0] - baseline[0], 9)
    change = _with_share(abs(saved), baseline[1])
    money = f"saves {change if saved else 'nothing'} against"
    if saved < 0 or (saved and not is_saving):
        money = f"costs {change} {'more' if saved < 0 else 'less'} than"
    time = f"{readable(abs(sooner))} h {'sooner' if sooner > 0 else 'later'}"
    return f"{money} {name}, which ends {time if sooner else 'at the same time'}"


def against_the_fastest(totals: Pair, fastest: Pair, bound: float | None) -> str:
    """Only as much is called a saving as the fastest plan's `bound` proves.

    The rest of a difference in cost may only show that the search missed a better fast plan.
    """
    is_cheapest = bound is not None and bound >= fastest[1]
    text = against(totals, fastest, "the fastest", is_cheapest)
    if is_cheapest or totals[1] >= fastest[1]:
        return text
    if bound is not None and (saved := round(bound - totals[1], 9)) > 0:
        return f"{text}; against any plan that fast, it saves at least {_with_share(saved, bound)}"
    hint = " (--front FRONT tells)" * (bound is None)
    return f"{text}; that is no proven saving, since a cheaper plan may be as fast{hint}"


def _with_share(change: float, whole: float) -> str:
    return amount(change) + (f" ({percent(change / whole)})" if whole > 0 else "")
