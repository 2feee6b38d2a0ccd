"""What the batches of all ovens share: resources, and the people who load them."""

import numpy as np

from touaco._model.arrays import Ints, Longs
from touaco._model.clock import Shift, seconds
from touaco._model.instance import Instance
from touaco._model.limits import NO_LIMIT
from touaco._model.resumed import ResumedInstance
from touaco._problem.calendars import staffed_at


def needs_of(instance: Instance) -> Ints:
    """[step, resource]"""
    columns = {name: at for at, name in enumerate(dict(instance.resources))}
    needs = np.zeros((len(instance.steps), len(columns)), np.int32)
    for row, step in enumerate(instance.steps if columns else ()):
        for name, count in step.needs:
            needs[row, columns[name]] = count
    return needs


def held_at(instance: Instance, moments: Longs) -> Ints:
    """[moment, resource]: what the batches of a replan's past still hold."""
    names = list(dict(instance.resources))
    held = np.zeros((len(moments), len(names)), np.int32)
    for name, count, until in instance.held if isinstance(instance, ResumedInstance) else ():
        held[moments < seconds(until), names.index(name)] += count
    return held


def people_at(instance: Instance, moments: Longs) -> Ints:
    """The most that any shift states for each moment, less those who load a batch of the past."""
    stated = np.zeros(len(moments), np.int32)
    for shift in instance.shifts:
        if isinstance(shift, Shift):
            stated = np.maximum(stated, shift.people * staffed_at([shift], instance.start, moments))
    ends = instance.loading if isinstance(instance, ResumedInstance) else ()
    free = stated - sum(moments < seconds(end) for end in ends)
    return np.where(stated > 0, free.clip(0), NO_LIMIT).astype(np.int32)
