"""Warns of what an oven may state, but is more likely a slip."""

from collections.abc import Iterator, Sequence
from itertools import islice

from touaco._model.errors import notice
from touaco._model.instance import Instance
from touaco._model.machine import Machine
from touaco.formats._files.quoting import quote, quote_all, suggestion
from touaco.formats._ovens.oven import Oven
from touaco.formats._values.numbers import squeeze
from touaco.formats._yaml.node import Node


def warn_of_slips(ovens: Sequence[Oven], instance: Instance, has_table: bool) -> None:
    families, spellings = {step.family for step in instance.steps}, dict[str, str]()
    for family in sorted(families):
        if (first := spellings.setdefault(squeeze(family), family)) != family:
            notice(f"{quote(first)} and {quote(family)} are two families, and share no batch")
            break
    longest = max(step.duration for step in instance.steps)
    lacking = []
    for oven, machine in zip(ovens, instance.machines, strict=True):
        if "power" not in oven.fields and families - dict(machine.family_power).keys():
            lacking.append(machine.name)
        if machine.warm_up and "idle_power" not in oven.fields:
            cause = "without `idle_power:` the oven stays ready for nothing, and so never rests"
            oven.fields["warm_up"].warn(f"{cause}; give what it draws while it is hot and empty")
        for node in islice(_bare_minutes(oven.node, max(longest, 10)), 1):
            cause = f"a duration of {node.value} counts hours, which is longer than any job"
            node.warn(f"{cause}; write {node.value}min for minutes, or {node.value}h to confirm it")
        _unknown_families(oven, machine, families)
    # A list of jobs with no power at all is the paper's plain case, in which 1 is meant.
    states_power = any(each.warm_up or each.family_power for each in instance.machines)
    if lacking and (has_table or states_power or len(lacking) < len(ovens)):
        cause = f"no power is given for {quote_all(lacking)}, so costs are those of 1 kW there"
        notice(f"{cause}; give `power:`, or --power KW for all")


def _bare_minutes(node: Node, longest: float) -> Iterator[Node]:
    """The durations without a unit that are round numbers, and outlast every job."""
    for item in node.items():
        if isinstance(item.value, dict):
            for key, child in item.value.items():
                yield from () if key.startswith("x-") else _bare_minutes(child, longest)
        elif item.key in ("duration", "changeover", "handling") and item.text().isdecimal():
            yield from [item] * (int(item.text()) > longest and int(item.text()) % 5 == 0)


def _unknown_families(oven: Oven, machine: Machine, families: set[str]) -> None:
    """A misspelt family would leave out its power or its set-up."""
    sources = [each.from_family for each in machine.setups]
    named: dict[str, Sequence[str | None]] = {
        "family_power": list(dict(machine.family_power)),
        "setups": [*sources, *(each.to_family for each in machine.setups)],
        "last_family": [machine.last_family] if sources else [],
    }
    # The family of last week's last batch need not be one of this week's.
    known = {None, *families, *({machine.last_family} & {*sources})}
    for key, names in named.items():
        if unknown := [str(name) for name in dict.fromkeys(names) if name not in known]:
            hint = suggestion(unknown[0], sorted(filter(None, families)))
            oven.fields[key].warn(f"{key}: no job has the family {quote_all(unknown, 5)}{hint}")
    if set(named["setups"]) == {None} and not any(families) and not machine.last_family:
        oven.fields["setups"].warn(
            "the jobs have no `family`, so there is never a set-up; "
            "for a pause between any two batches, give `changeover:`"
        )
