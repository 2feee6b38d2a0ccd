"""The prices of an instance, on the grid on which its batches may start."""

from dataclasses import replace

from touaco._model.clock import seconds
from touaco._model.errors import notice
from touaco._model.instance import Instance
from touaco._model.limits import MAX_SLOTS
from touaco._model.tariff import Series
from touaco._solvers.prepare import prepare


def prices(instance: Instance) -> Series:
    """The mean price per kWh in each slot up to the horizon. The series' `step` is the slot."""
    problem = prepare(instance, refine=False)
    slots = seconds(problem.horizon) // problem.slot
    if slots > MAX_SLOTS:
        notice(f"showing the first {MAX_SLOTS:,} of {slots:,} slots")
        slots = MAX_SLOTS
    if slots > problem.slots:  # Solvers lay out only the time that can be of use.
        whole = replace(instance, horizon=problem.hours(slots), slot=problem.hours(1))
        problem = prepare(whole, refine=False)
    return Series(problem.at_tariff.price.tolist(), problem.hours(1))
