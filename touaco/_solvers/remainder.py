"""What is left to plan after a past, as an instance that any solver takes."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

from touaco._model.billing import usual_span
from touaco._model.instance import Instance, Job
from touaco._model.machine import Machine, Setup, longest_setup
from touaco._model.marks import UNKNOWN_FAMILY
from touaco._model.past import Opening, Past
from touaco._model.resumed import Draw, ResumedMachine, ResumedSite

_SET_UP = "\0set up"  # in place of the last family of an oven that awaits one


def open_jobs(instance: Instance, past: Past) -> list[Job]:
    """As the past has them, in which a job's aborted run may have put off its release."""
    begun = {job for batch in past.kept for job in batch.jobs}
    return [job for job in past.instance.jobs[: len(instance.jobs)] if job.id not in begun]


def remainder(instance: Instance, past: Past, drawn: tuple[Draw, ...]) -> Instance:
    """It keeps the clock of the whole. `drawn` is what the ovens draw before their openings."""
    machines = list(map(_resumed, instance.machines, past.openings))
    site = past.instance.site and ResumedSite(
        **_fields(past.instance.site), drawn=drawn, usual_span=usual_span(instance)
    )
    jobs, tariff = open_jobs(instance, past), past.instance.tariff
    return replace(instance, jobs=jobs, machines=machines, tariff=tariff, site=site)


def _resumed(machine: Machine, opening: Opening) -> ResumedMachine:
    is_ready = opening.resting is None and not opening.is_spent
    resumed = ResumedMachine(
        **_fields(machine),
        since=opening.since,
        first_rest=opening.resting or 0,
        first_start=opening.first_start,
    )
    past = [(0, opening.since)] if opening.since else []
    return replace(
        resumed,
        down=[*machine.down, *past],
        stays_hot=[*machine.stays_hot, *past],
        starts_warm=is_ready and machine.warm_up is not None,
        last_family=_SET_UP if opening.is_set_up else opening.family,
        setups=_setups(machine, opening),
    )


def _setups(machine: Machine, opening: Opening) -> Sequence[Setup]:
    if opening.is_set_up:
        return _awaiting(machine, opening.family)
    if opening.family != UNKNOWN_FAMILY or not machine.setups:
        return machine.setups
    longest = (
        replace(longest_setup(machine.setups, to), from_family=UNKNOWN_FAMILY, to_family=to)
        for to in dict.fromkeys([None, *(row.to_family for row in machine.setups)])
    )
    return [*machine.setups, *longest]


def _awaiting(machine: Machine, family: str | None) -> list[Setup]:
    """From `_SET_UP` they are as from this family, but none leads to the family itself."""
    rows = []
    for row in machine.setups:
        rows += [row, replace(row, from_family=_SET_UP)] if row.from_family == family else [row]
    return [*rows, Setup(from_family=_SET_UP, to_family=family)]


def _fields(stated: Any) -> dict[str, Any]:
    return {field.name: getattr(stated, field.name) for field in fields(stated)}
