from dataclasses import replace

from touaco import Instance
from touaco._model.clock import seconds
from touaco._model.errors import notice
from touaco._model.limits import MAX_SLOTS
from touaco._problem.problem import Problem
from touaco._solvers.prepare import prepare
from touaco.cli._destination import Destination
from touaco.cli._options import InstanceFile, InstanceOptions, blaming
from touaco.formats._rows import clock_time, rounded


def command(source: InstanceFile, settings: InstanceOptions, destination: Destination) -> None:
    """Show the prices as understood: per kWh, a row for each slot up to the horizon.

    Example:  touaco gen | touaco prices - --horizon 48
    """
    with destination.open() as report:
        instance = settings.read(source)
        with blaming(source):
            problem = _up_to_horizon(instance)
        rows = (
            (problem.hours(slot), rounded(price), clock_time(instance.start, problem.hours(slot)))
            for slot, price in enumerate(problem.price.tolist())
        )
        report.show(("start", "price", "start_time"), rows, instance.name)


def _up_to_horizon(instance: Instance) -> Problem:
    """Solvers lay out only the time that can be of use, which may end before the horizon."""
    problem = prepare(instance)
    slots = seconds(problem.horizon) // problem.slot
    if slots > MAX_SLOTS:
        notice(f"showing the first {MAX_SLOTS:,} of {slots:,} slots")
        slots = MAX_SLOTS
    if slots <= problem.slots:
        return problem
    return prepare(replace(instance, horizon=problem.hours(slots), slot=problem.hours(1)))
