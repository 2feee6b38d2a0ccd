"""Warns of what an oven may state, but hardly means."""

from collections.abc import Collection, Iterator, Sequence

from touaco._model.clock import seconds
from touaco._model.errors import notice
from touaco._model.instance import Instance
from touaco._model.machine import Machine, Power
from touaco.formats._node import Node
from touaco.formats._ovens.oven import Oven
from touaco.formats._ovens.parts import SETUP_KEYS, family_nodes, read_family
from touaco.formats._text import quote, quote_all, suggestion

_MOST_FAMILIES = 5  # A plant's table of set-ups may name many that this week's jobs lack.


def doubt_ovens(ovens: Sequence[Oven], instance: Instance, has_table: bool) -> None:
    _doubt_missing_power(ovens, instance, has_table)
    for oven, machine in zip(ovens, instance.machines, strict=True):
        fields = oven.fields
        if "warm_up" in fields and "idle_power" not in fields:
            fields["warm_up"].warn(
                "without `idle_power:` the oven stays ready for nothing, so it has no reason to "
                "rest; give what it draws while it is held hot and empty"
            )
        if "family_power" in fields and "power" in fields and not fields["power"].line:
            fields["family_power"].warn("--power replaces `power:`, but family_power still holds")
        _doubt_last_steps(oven, machine, instance)
    _doubt_families(ovens, instance)


def _doubt_missing_power(ovens: Sequence[Oven], instance: Instance, has_table: bool) -> None:
    """A list of jobs with no power at all is the paper's plain case, in which 1 is meant."""
    lacking = [
        machine.name
        for oven, machine in zip(ovens, instance.machines, strict=True)
        if "power" not in oven.fields and _uses_own_power(machine, instance)
    ]
    states_power = any(each.warm_up or each.family_power for each in instance.machines)
    if 0 < len(lacking) < len(ovens) or (lacking and states_power):
        notice(
            f"no `power:` is given for {quote_all(lacking)}, so the plan counts 1 kW there"
            f"{', and favours it' * (len(lacking) < len(ovens))}; "
            "give each machine its `power:`, or --power for all"
        )
    elif lacking and has_table:
        notice("no power is given, so costs are those of 1 kW; give --power KW, or `power:`")


def _uses_own_power(machine: Machine, instance: Instance) -> bool:
    listed = dict(machine.family_power)
    return not listed or any(
        job.family not in listed and (not job.machines or machine.name in job.machines)
        for job in instance.jobs
    )


def _doubt_last_steps(oven: Oven, machine: Machine, instance: Instance) -> None:
    """A last step with a duration looks as if the oven drew nothing after it."""
    listed: dict[str, Power] = dict(machine.family_power)
    for family, power in [(None, machine.power), *listed.items()]:
        if not isinstance(power, Sequence) or power[-1].duration is None or not power[-1].power:
            continue
        total = seconds(sum(step.duration or 0 for step in power))
        jobs = (job for job in instance.jobs if seconds(job.duration) > total)
        if any((job.family if job.family in listed else None) == family for job in jobs):
            field = ("power",) if family is None else ("family_power", family)
            oven.node.at((*field, len(power) - 1)).warn(
                "the last step of power lasts to the batch's end, whatever its duration; "
                "if the oven then draws nothing, add the step {power: 0}"
            )


def _doubt_families(ovens: Sequence[Oven], instance: Instance) -> None:
    if not any(each.family_power or each.setups or each.last_family for each in instance.machines):
        return
    families = dict.fromkeys(job.family for job in instance.jobs)
    unknown: dict[str, tuple[Node, str]] = {}
    for oven, machine in zip(ovens, instance.machines, strict=True):
        for family, node, effect in _named_families(oven, machine):
            if family not in families:
                unknown.setdefault(family, (node, effect))
    for family, (node, effect) in list(unknown.items())[:_MOST_FAMILIES]:
        node.warn(f"no job has the family {quote(family)}, so {effect}{_hint(family, families)}")
    if more := list(unknown)[_MOST_FAMILIES:]:
        unknown[more[0]][0].warn(f"nor has any job the family {quote_all(more)}")


def _named_families(oven: Oven, machine: Machine) -> Iterator[tuple[str, Node, str]]:
    """Each family that should be some job's, its place, and what follows if it is not."""
    fields = oven.fields
    for family, node in family_nodes(fields["family_power"]) if machine.family_power else ():
        yield family, node, "its family_power is never drawn"
    for row in fields["setups"].items() if machine.setups else ():
        for key, node in row.fields(SETUP_KEYS).items():
            if key == "to" or (key == "from" and read_family(node) != machine.last_family):
                yield read_family(node), node, "this set-up never applies"


def _hint(family: str, families: Collection[str]) -> str:
    if family.lower() in ("*", "any", "all", "other", "default"):
        return "; what names no family holds for every other one"
    if not any(families):
        return "; the jobs have no `family`"
    return suggestion(family, families)
