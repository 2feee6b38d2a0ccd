"""The ovens of an instance: a list of machines, or one that a capacity and a power describe."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, partial

from touaco._model.errors import InputError, notice
from touaco._model.machine import Machine
from touaco.formats._moments import parse_moment
from touaco.formats._node import Node
from touaco.formats._sizes import Amount, Scale, parse_amount
from touaco.formats._text import quote, quote_all
from touaco.formats._values import parse_duration, parse_number

MACHINE_KEYS = ("name", "capacity", "power", "changeover", "down")
DOWN_KEYS = ("from", "to")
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
        fields, moment = self.fields, partial(parse_moment, start=start)
        items = fields["down"].items() if "down" in fields else ()
        down = [item.fields(DOWN_KEYS, required=DOWN_KEYS) for item in items]
        pause = fields["changeover"].read(parse_duration) if "changeover" in fields else 0
        with self.node.blamed():
            return Machine(
                scale.numbers[self.capacity],
                fields["power"].read(_parse_power) if "power" in fields else 1,
                name=self.name,
                changeover=pause,
                down=[(each["from"].read(moment), each["to"].read(moment)) for each in down],
            )


def read_ovens(file: str, fields: Mapping[str, Node], flags: Mapping[str, Node]) -> list[Oven]:
    """The ovens that the file and the flags state; there may be none."""
    shorthand = {key: fields[key] for key in ("capacity", "power") if key in fields}
    if "capacity" in flags:
        _doubt_list(flags["capacity"])
    if "machines" not in fields:
        return [Oven(Node(shorthand, file), "m1")] if "capacity" in fields else []
    for key in shorthand.keys() - flags.keys():
        raise fields[key].error(f"with 'machines', give {key!r} for each machine, not beside them")
    if not (items := fields["machines"].items()):
        raise fields["machines"].error("there are no machines", ("machines",))
    return [
        Oven(Node(item.fields(MACHINE_KEYS) | shorthand, item.file, item.line), f"m{number}")
        for number, item in enumerate(items, 1)
    ]


def notice_missing_power(ovens: list[Oven], has_table: bool) -> None:
    """A list of jobs with no power at all is the paper's plain case, in which 1 is meant."""
    lacking = [oven.name for oven in ovens if "power" not in oven.fields]
    if 0 < len(lacking) < len(ovens):
        notice(
            f"no `power:` is given for {quote_all(lacking)}, so the plan counts 1 kW there, "
            "and favours it; give each machine its `power:`, or --power for all"
        )
    elif lacking and has_table:
        notice("no power is given, so costs are those of 1 kW; give --power KW, or `power:`")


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


def _parse_power(text: str) -> float:
    return parse_number(re.sub(r"(?i) ?kW$", "", text))
