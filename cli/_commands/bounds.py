from dataclasses import astuple

from touaco._paper.reference_points import paper_bounds
from touaco._solvers.prepare import prepare
from touaco.cli._console.destination import Destination
from touaco.cli._options import INSTANCE, InstanceOptions, blaming
from touaco.formats._writing.rows import BOUND_COLUMNS


def command(source: str = INSTANCE, *, settings: InstanceOptions, destination: Destination) -> None:
    """Show the ideal point and the reference point of an instance.

    Example:  touaco gen J2P1L1 | touaco bounds -
    """
    with destination.open() as report:
        instance = settings.read(source)
        with blaming(source):
            box = paper_bounds(prepare(instance))  # `touaco.bounds` would load all of `solve`
            report.show(BOUND_COLUMNS, [astuple(box)], instance.name)
