"""The ovens of an instance, in a list or at its top."""

import re
from datetime import datetime

from touaco._model.errors import InputError, notice
from touaco._model.limits import Size
from touaco._model.machine import Machine
from touaco.formats._files.quoting import quote
from touaco.formats._ovens.keys import MACHINE, OVEN_KEYS
from touaco.formats._values.sizes import Amount, Amounts, Scales, by_name, parse_amount
from touaco.formats._yaml.keys import Fields, Frame
from touaco.formats._yaml.kinds import SIZE, parse_family
from touaco.formats._yaml.node import Node

SEVERAL_OVENS = (
    "for several ovens, write an instance file with `machines: [{capacity: 20}, {capacity: 12}]`"
)
_LIKE_A_LIST = re.compile(r"\d ?[^\W\d]* ?[,;+/x ] ?(?!000)\d")


class Oven:
    """A machine as it is stated, before sizes and capacities have one unit."""

    def __init__(self, node: Node, default_name: str) -> None:
        self.node, self.fields = node, MACHINE.fields(node)
        self.name = self.fields["name"].text() if "name" in self.fields else default_name
        self.capacity: Amounts = SIZE.read(self.fields["capacity"], Frame())

    def machine(self, scales: Scales, start: datetime | None) -> Machine:
        stated = MACHINE.values(self.fields, Frame(start))
        stated |= {"name": self.name, "capacity": scales.numbers[self.capacity]}
        if "min_load" in self.fields:
            stated["min_load"] = self._min_load(scales, self.fields["min_load"])
        if powers := stated.get("family_power"):
            stated["family_power"] = [(parse_family(family), power) for family, power in powers]
        if down := stated.get("down"):
            stated["down"] = [time for time, _ in down]
            stated["stays_hot"] = [time for time, stays_hot in down if stays_hot]
        with self.node.blamed():
            return Machine(**stated)

    def _min_load(self, scales: Scales, node: Node) -> Size:
        """It counts for the first capacity. A bare number has the unit of the sizes."""
        name, capacity = next(iter(by_name(self.capacity, scales.first).items()))
        load, (unit, *others) = node.read(parse_amount), scales.of[name].size_units
        if load.number and not load.unit:
            if others:
                raise node.error("the sizes are in several units, so give min_load its own")
            load = Amount(load.number, unit)
            if unit != (capacity.unit or scales.of[name].unit):
                node.warn(f"min_load is {load}, in the unit of the sizes; if not, name its unit")
        with node.blamed():
            return scales.of[name].number(load, capacity)


def read_ovens(file: str, fields: Fields, flags: Fields) -> list[Oven]:
    """The ovens that the file and the flags state; there may be none."""
    shorthand = {key.name: fields[key.name] for key in OVEN_KEYS if key.name in fields}
    if "capacity" in flags and isinstance(flags["capacity"].value, str):
        _warn_of_list(flags["capacity"])
    if "machines" not in fields:
        return [Oven(Node(shorthand, file), "m1")] if "capacity" in fields else []
    for key in shorthand:
        if key not in flags:
            cause = f"with 'machines', give {key!r} for each machine, not beside them"
            raise fields[key].error(cause)
    if not (items := fields["machines"].items()):
        raise fields["machines"].error("there are no machines", ("machines",))
    return [
        Oven(Node(item.fields(MACHINE.keys) | shorthand, item.file, item.line), f"m{number}")
        for number, item in enumerate(items, 1)
    ]


def _warn_of_list(flag: Node) -> None:
    """20,12 is a decimal number, but may have been meant for two ovens."""
    if not _LIKE_A_LIST.search(text := flag.text()):
        return
    try:
        capacity = parse_amount(text)
    except InputError as error:
        raise flag.error(f"{error.cause}; {SEVERAL_OVENS}") from None
    if not re.search(r"\d[., ]\d{3}[.,]", text):  # thousands, and then decimals
        notice(f"--capacity {quote(text)} is one oven of {capacity}; {SEVERAL_OVENS}")
