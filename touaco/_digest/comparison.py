"""One plan beside another of the same instance, which is the baseline of every saving."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple, Self

from touaco._digest.bill import charged_items, total_item, when
from touaco._verify.check import Audit


@dataclass(frozen=True)
class Side:
    """`end` is the makespan on the clock, if there is one."""

    name: str
    makespan: float
    end: datetime | float
    kwh: float
    late_jobs: int
    violations: tuple[str, ...]
    costs: dict[str, float]  # of the items that it is charged
    cost: float

    @classmethod
    def of(cls, name: str, found: Audit, violations: Sequence[str]) -> Self:
        verdict, total = found.verdict, total_item(found.verdict)
        costs: dict[str, float] = {}
        for item in charged_items(verdict):  # two demand charges may share a name
            costs[item.name] = costs.get(item.name, 0) + item.cost
        end, late = when(found, verdict.makespan), len(verdict.late)
        return cls(name, verdict.makespan, end, total.kwh, late, (*violations,), costs, total.cost)

    @property
    def totals(self) -> tuple[float, float]:
        return self.makespan, self.cost


def proven_saving(cost: float, bound: float | None) -> float:
    """What a plan saves against every plan that has this `bound`, such as all the fastest.

    The rest of a difference in cost may only show that the search missed a better fast plan.
    """
    return 0 if bound is None else max(round(bound - cost, 9), 0)


class ComparedItem(NamedTuple):
    name: str
    cost: float
    baseline_cost: float

    @property
    def saving(self) -> float:
        """Negative where the baseline is cheaper."""
        return round(self.baseline_cost - self.cost, 9) + 0.0


@dataclass(frozen=True)
class Comparison:
    plan: Side
    baseline: Side

    @property
    def items(self) -> list[ComparedItem]:
        """Each that either plan is charged. They add up to the `total`."""
        own, other = self.plan.costs, self.baseline.costs
        return [
            ComparedItem(name, own.get(name, 0.0), other.get(name, 0.0)) for name in own | other
        ]

    @property
    def total(self) -> ComparedItem:
        return ComparedItem("total", self.plan.cost, self.baseline.cost)
