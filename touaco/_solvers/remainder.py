"""What is left to plan after a past, as an instance that any solver takes."""

import math
from collections.abc import Sequence
from dataclasses import replace

from touaco._history.past import Past
from touaco._model.billing import usual_span
from touaco._model.front import Batch
from touaco._model.instance import Instance
from touaco._model.machine import Machine, Setup, longest_setup
from touaco._model.marks import UNKNOWN_FAMILY, Opening
from touaco._model.resumed import Places, ResumedMachine, ResumedSite, fields_of, with_steps
from touaco._model.steps import JobStep

_SET_UP = "\0set up"  # in place of the last family of an oven that awaits one


def open_steps(past: Past) -> list[JobStep]:
    """As the past has them, in which an aborted run may have put off a release."""
    kept = {key: batch for batch in past.kept for key in batch.keys}
    steps, left = past.instance.steps[: len(past.listed)], []
    for at, step in enumerate(steps):
        if step.key not in kept:
            before = kept.get(steps[at - 1].key) if step.follows else None
            left.append(step.after(before.end, _unload(before), step) if before else step)
    return left


def _unload(batch: Batch) -> float:
    return batch.end if batch.unload is None else batch.unload


def _pinned(steps: list[JobStep], frozen: Places) -> list[JobStep]:
    """A frozen step gets one oven and one start, and a temperature that keeps others out."""
    degrees = [end for step in steps for end in step.temperature or ()] or [0]
    usual, apart = (min(degrees), max(degrees)), math.nextafter(max(degrees), math.inf)

    def pin(step: JobStep) -> JobStep:
        if step.key not in frozen:
            return step._replace(temperature=step.temperature or usual)
        oven, start = frozen[step.key]
        step = step._replace(machines=(oven,), duration=step.duration_on(oven), durations=())
        step = step._replace(follows=False, min_wait=0, release=start, max_wait=start)
        return step._replace(temperature=(apart, apart))

    return list(map(pin, steps)) if frozen else steps


def remainder(instance: Instance, past: Past, frozen: Places) -> Instance:
    """It keeps the clock of the whole."""
    site = past.instance.site and ResumedSite(
        **fields_of(past.instance.site), drawn=past.drawn(), usual_span=usual_span(instance)
    )
    needs = {step.key: step.needs for step in instance.steps}
    handling = {machine.name: machine.handling for machine in instance.machines}
    inside = [each for each in past.kept if _unload(each) > past.now]
    loading = (at.start + handling[at.machine] for at in past.kept if at.end > at.start)
    return with_steps(
        instance,
        _pinned(open_steps(past), frozen),
        old_places=past.places,
        machines=list(map(_resumed, instance.machines, past.openings)),
        tariff=past.instance.tariff,
        site=site,
        held=tuple(
            (*need, _unload(at)) for at in inside for key in at.keys for need in needs.get(key, ())
        ),
        loading=tuple(end for end in loading if end > past.now),
    )


def _resumed(machine: Machine, opening: Opening) -> ResumedMachine:
    is_ready = opening.resting is None and not opening.is_spent
    resumed = ResumedMachine(
        **fields_of(machine),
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
    if opening.is_set_up:  # They are as from its family, but none leads to the family itself.
        rows = []
        for row in machine.setups:
            rows.append(row)
            if row.from_family == opening.family:
                rows.append(replace(row, from_family=_SET_UP))
        return [*rows, Setup(from_family=_SET_UP, to_family=opening.family)]
    if opening.family != UNKNOWN_FAMILY or not machine.setups:
        return machine.setups
    longest = (
        replace(longest_setup(machine.setups, to), from_family=UNKNOWN_FAMILY, to_family=to)
        for to in dict.fromkeys([None, *(row.to_family for row in machine.setups)])
    )
    return [*machine.setups, *longest]
