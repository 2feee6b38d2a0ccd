"""What an oven draws in a batch, how it rests, and how it is set up."""

import unicodedata

from touaco._model.machine import Phase, Power, Setup, Standby
from touaco.formats._files.quoting import quote
from touaco.formats._jobs.fees import parse_fee
from touaco.formats._values.numbers import parse_duration
from touaco.formats._values.power import parse_power
from touaco.formats._yaml.node import Node

PHASE_KEYS = ("duration", "power")
STANDBY_KEYS = ("name", "power", "warm_up", "cool_down")
SETUP_KEYS = ("from", "to", "duration", "cost")


def read_family(node: Node) -> str:
    return _family(node.text())


def read_power(node: Node) -> Power:
    """A number, or steps."""
    if isinstance(node.value, str):
        return node.read(parse_power)
    return [_phase(step, required=("power",)) for step in node.items()]


def family_nodes(node: Node) -> list[tuple[str, Node]]:
    """The entries of `family_power`."""
    if not isinstance(node.value, dict):
        raise node.error("family_power gives each family its power, as in {temper: 25, harden: 60}")
    for family, power in node.value.items():
        if power.is_null:
            hint = "; put a space after the colon" * (":" in family)
            raise power.error(f"family_power has no power for {quote(family)}{hint}")
    return [(_family(family), power) for family, power in node.value.items()]


def read_family_power(node: Node) -> list[tuple[str, Power]]:
    return [(family, read_power(power)) for family, power in family_nodes(node)]


def read_warm_up(node: Node) -> Phase:
    return _phase(node, required=PHASE_KEYS)


def read_cool_down(node: Node) -> Phase:
    return _phase(node, required=("duration",))


def read_standby(node: Node) -> Standby:
    fields = node.fields(STANDBY_KEYS)
    if "warm_up" not in fields:
        raise node.error("a standby needs its own warm_up: the time and power from it to ready")
    node.fields(STANDBY_KEYS, required=("name", "power"))
    with node.blamed():
        return Standby(
            fields["name"].text(),
            fields["power"].read(parse_power),
            read_warm_up(fields["warm_up"]),
            read_cool_down(fields["cool_down"]) if "cool_down" in fields else None,
        )


def read_setup(node: Node) -> Setup:
    fields = node.fields(SETUP_KEYS)
    with node.blamed():
        return Setup(
            fields["duration"].read(parse_duration) if "duration" in fields else 0,
            fields["cost"].read(parse_fee) if "cost" in fields else 0,
            from_family=read_family(fields["from"]) if "from" in fields else None,
            to_family=read_family(fields["to"]) if "to" in fields else None,
        )


def _family(text: str) -> str:
    """Spelled as the jobs' families are, with an accent as one character."""
    return unicodedata.normalize("NFC", text)


def _phase(node: Node, required: tuple[str, ...]) -> Phase:
    if not isinstance(node.value, dict):
        found = quote(node.value) if isinstance(node.value, str) else "a list"
        raise node.error(
            f"{node.key}: expected the form {{duration: 2h, power: 80}}; found {found}"
        )
    fields = node.fields(PHASE_KEYS)
    for key in required:
        if key not in fields:
            raise node.error(f"{node.key}: {key!r} is missing")
    with node.blamed():
        return Phase(
            fields["duration"].read(parse_duration) if "duration" in fields else None,
            fields["power"].read(parse_power) if "power" in fields else 0,
        )
