"""The ovens of an instance: a list of machines, or one whose keys stand at the top."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, partial
from typing import Any

from touaco._model.errors import InputError, notice
from touaco._model.limits import Size, exact_size
from touaco._model.machine import Machine
from touaco.formats._files.quoting import quote
from touaco.formats._ovens.down import read_down
from touaco.formats._ovens.parts import (
    read_cool_down,
    read_family,
    read_family_power,
    read_power,
    read_setup,
    read_standby,
    read_warm_up,
)
from touaco.formats._values.numbers import parse_duration
from touaco.formats._values.power import parse_power
from touaco.formats._values.sizes import Amount, Scale, parse_amount
from touaco.formats._yaml.node import Node

# These may stand at the top of an instance, for its only oven.
OVEN_KEYS = (
    "capacity", "power", "changeover", "down", "min_load", "family_power", "idle_power", "warm_up",
    "cool_down", "standby", "starts_warm", "setups", "last_family", "unloads_itself",
)  # fmt: skip
MACHINE_KEYS = ("name", *OVEN_KEYS)
SEVERAL_OVENS = (
    "for several ovens, write an instance file with `machines: [{capacity: 20}, {capacity: 12}]`"
)
_LIKE_A_LIST = re.compile(r"\d ?[^\W\d]* ?[,;+/x ] ?(?!000)\d")


@dataclass(frozen=True)
class Oven:
    """A machine as it is stated, before sizes and capacities have one unit."""

    node: Node
    default_name: str

    @cached_property
    def fields(self) -> dict[str, Node]:
        return self.node.fields(MACHINE_KEYS, required=("capacity",))

    @property
    def name(self) -> str:
        return self.fields["name"].text() if "name" in self.fields else self.default_name

    @cached_property
    def capacity(self) -> Amount:
        return self.fields["capacity"].read(parse_amount)

    def machine(self, scale: Scale, start: datetime | None) -> Machine:
        readers: dict[str, Callable[[Node], object]] = {
            "power": read_power,
            "changeover": lambda node: node.read(parse_duration),
            "min_load": partial(self._min_load, scale),
            "family_power": read_family_power,
            "idle_power": lambda node: node.read(parse_power),
            "warm_up": read_warm_up,
            "cool_down": read_cool_down,
            "standby": lambda node: list(map(read_standby, node.items())),
            "starts_warm": Node.is_true,
            "setups": lambda node: list(map(read_setup, node.items())),
            "last_family": read_family,
            "unloads_itself": Node.is_true,
        }
        stated: dict[str, Any] = {
            key: readers[key](node) for key, node in self.fields.items() if key in readers
        }
        if "down" in self.fields:
            stated |= read_down(self.fields["down"], start)
        with self.node.blamed():
            return Machine(scale.numbers[self.capacity], name=self.name, **stated)

    def _min_load(self, scale: Scale, node: Node) -> Size:
        """A bare number has the unit of the sizes."""
        load, units = node.read(parse_amount), scale.size_units
        if load.number and not load.unit:
            if len(units) > 1:
                raise node.error(f"the sizes are in {' and '.join(units)}, so give min_load a unit")
            if units and units[0] != (self.capacity.unit or scale.unit):
                load = Amount(load.number, units[0])
                node.warn(f"min_load is {load}, in the unit of the sizes; if not, name its unit")
        with node.blamed():
            number = scale.load(load, self.capacity)
        if load.unit and exact_size(number) > exact_size(scale.numbers[self.capacity]):
            raise node.error(f"min_load is {load}, more than the capacity {self.capacity}")
        return number


def read_ovens(file: str, fields: Mapping[str, Node], flags: Mapping[str, Node]) -> list[Oven]:
    """The ovens that the file and the flags state; there may be none."""
    shorthand = {key: fields[key] for key in OVEN_KEYS if key in fields}
    if "capacity" in flags:
        _doubt_list(flags["capacity"])
    if "machines" not in fields:
        return [Oven(Node(shorthand, file), "m1")] if "capacity" in fields else []
    for key in shorthand:
        if key not in flags:
            cause = f"with 'machines', give {key!r} for each machine, not beside them"
            raise fields[key].error(cause)
    if not (items := fields["machines"].items()):
        raise fields["machines"].error("there are no machines", ("machines",))
    return [
        Oven(Node(item.fields(MACHINE_KEYS) | shorthand, item.file, item.line), f"m{number}")
        for number, item in enumerate(items, 1)
    ]


def _doubt_list(flag: Node) -> None:
    """20,12 is a decimal number, but may have been meant for two ovens."""
    if not _LIKE_A_LIST.search(text := flag.text()):
        return
    try:
        capacity = parse_amount(text)
    except InputError as error:
        raise flag.error(f"{error.cause}; {SEVERAL_OVENS}") from None
    if not re.search(r"\d[., ]\d{3}[.,]", text):  # thousands, and then decimals
        notice(f"--capacity {quote(text)} is one oven of {capacity}; {SEVERAL_OVENS}")
