from dataclasses import astuple

from touaco import bounds
from touaco.cli._destination import Destination
from touaco.cli._options import InstanceFile, InstanceOptions, blaming
from touaco.formats._rows import BOUND_COLUMNS


def command(source: InstanceFile, settings: InstanceOptions, destination: Destination) -> None:
    """Show the ideal point and the reference point of an instance.

    Example:  touaco gen J2P1L1 | touaco bounds -
    """
    with destination.open() as report:
        instance = settings.read(source)
        with blaming(source):
            report.show(BOUND_COLUMNS, [astuple(bounds(instance))], instance.name)
