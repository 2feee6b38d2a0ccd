"""What a replan hands to the solvers: ovens and a site that go on from a past. Times are hours."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from touaco._model.instance import Instance
from touaco._model.machine import Machine
from touaco._model.site import DemandCharge, Site
from touaco._model.steps import JobStep, StepKey

Draw = tuple[float, float, float]  # from, to, and so many kW
Places = Mapping[StepKey, tuple[str, float]]  # an oven, and a start


@dataclass(frozen=True, kw_only=True)
class ResumedInstance(Instance):
    """Its steps are `given`, instead of those of its jobs: with what is done, or without it.

    Batches that have begun hold so many of a resource until some hour, and their `loading` takes
    a person each until those hours. The old plan has the steps at their `old_places`.
    """

    given: tuple[JobStep, ...]
    held: tuple[tuple[str, int, float], ...] = ()
    loading: tuple[float, ...] = ()
    old_places: Places = field(default_factory=dict)

    def _lay_out_steps(self) -> None:
        self.__dict__["_steps"] = self.given


@dataclass(frozen=True, slots=True, kw_only=True)
class ResumedMachine(Machine):
    """It is `down` until `since`, which takes the place of time 0.

    Unless it `starts_warm`, it is then in its `first_rest`: 0 is off, and k the k-th standby.
    """

    since: float = 0
    first_rest: int = 0
    first_start: float = 0  # of a batch, once the changeover has passed


@dataclass(frozen=True, kw_only=True)
class ResumedSite(Site):
    """The meter also sees what the ovens have `drawn`, or will whatever is planned."""

    drawn: tuple[Draw, ...] = ()
    usual_span: int = 0  # in seconds: that of the whole instance


@dataclass(frozen=True, kw_only=True)
class ResumedCharge(DemandCharge):
    """An earlier plan has `reached` so many kW. That does not make the month's peak known."""

    reached: float = 0


def resumption(machine: Machine) -> tuple[float, int, float]:
    """The `since`, `first_rest` and `first_start` of any machine."""
    if isinstance(machine, ResumedMachine):
        return machine.since, machine.first_rest, machine.first_start
    return 0, 0, 0


def with_steps(instance: Instance, steps: Iterable[JobStep], **changes: Any) -> ResumedInstance:
    return ResumedInstance(**{**fields_of(instance), **changes, "given": tuple(steps)})


def fields_of(stated: Any) -> dict[str, Any]:
    return {each.name: getattr(stated, each.name) for each in fields(stated)}
