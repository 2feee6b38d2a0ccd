"""Warns of what an oven may state, but is more likely a slip."""

from collections.abc import Iterator, Sequence

from touaco._model.clock import seconds
from touaco._model.errors import notice
from touaco._model.instance import Instance
from touaco._model.machine import Machine, Power
from touaco.formats._files.quoting import quote_all, suggestion
from touaco.formats._ovens.oven import Oven
from touaco.formats._yaml.node import Node


def warn_of_slips(ovens: Sequence[Oven], instance: Instance, has_table: bool) -> None:
    _missing_power(ovens, instance, has_table)
    # The longest duration of each family.
    longest = {at.family: at.duration for at in sorted(instance.steps, key=lambda at: at.duration)}
    for oven, machine in zip(ovens, instance.machines, strict=True):
        _powers(oven, machine, longest)
        _bare_minutes(oven, max(longest.values()))
        _unknown_families(oven, machine, list(longest))
        _hidden_setups(oven, machine)


def _missing_power(ovens: Sequence[Oven], instance: Instance, has_table: bool) -> None:
    """A list of jobs with no power at all is the paper's plain case, in which 1 is meant."""
    families = {step.family for step in instance.steps}
    lacking = [
        machine.name
        for oven, machine in zip(ovens, instance.machines, strict=True)
        if "power" not in oven.fields and families - dict(machine.family_power).keys()
    ]
    states_power = any(each.warm_up or each.family_power for each in instance.machines)
    if lacking and (has_table or states_power or len(lacking) < len(ovens)):
        notice(
            f"no power is given for {quote_all(lacking)}, so costs are those of 1 kW there; "
            "give `power:`, or --power KW for all"
        )


def _powers(oven: Oven, machine: Machine, longest: dict[str, float]) -> None:
    fields, listed = oven.fields, dict[str, Power](machine.family_power)
    if listed and "power" in fields and not fields["power"].line:
        fields["family_power"].warn("--power replaces `power:`, but family_power still holds")
    if machine.warm_up and "idle_power" not in fields:
        fields["warm_up"].warn(
            "without `idle_power:` the oven stays ready for nothing, so it has no reason to "
            "rest; give what it draws while it is held hot and empty"
        )
    elif machine.warm_up and machine.idle_power > machine.warm_up.power > 0:
        fields["idle_power"].warn("idle_power is more than the warm-up draws; is it in kW?")
    for family, duration in longest.items():
        steps = listed.get(family, machine.power)
        if not isinstance(steps, Sequence) or steps[-1].duration is None or not steps[-1].power:
            continue
        if seconds(duration) > seconds(sum(step.duration or 0 for step in steps)):
            oven.node.at(("family_power", family) if family in listed else ("power",)).warn(
                "the last step of power lasts to the batch's end, whatever its duration; "
                "if the oven then draws nothing, add the step {power: 0}"
            )
            return


def _bare_minutes(oven: Oven, longest: float) -> None:
    """A round number that outlasts every job was most likely meant as minutes."""
    for text, node in _durations(oven.node):
        if text.isdecimal() and (hours := int(text)) > max(longest, 10) and hours % 5 == 0:
            node.warn(
                f"a duration of {hours} counts hours, which is longer than any job; "
                f"write {hours}min for minutes, or {hours}h to confirm it"
            )
            return


def _durations(node: Node) -> Iterator[tuple[str, Node]]:
    for item in node.items():
        if isinstance(item.value, dict):
            for key, child in item.value.items():
                yield from () if key.startswith("x-") else _durations(child)
        elif isinstance(item.value, str) and item.key in ("duration", "changeover", "handling"):
            yield item.value, item


def _unknown_families(oven: Oven, machine: Machine, families: list[str]) -> None:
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
            hint = suggestion(unknown[0], filter(None, families))
            oven.fields[key].warn(f"{key}: no job has the family {quote_all(unknown, 5)}{hint}")
    if set(named["setups"]) == {None} and not any(families) and not machine.last_family:
        oven.fields["setups"].warn(
            "the jobs have no `family`, so there is never a set-up; "
            "for a pause between any two batches, give `changeover:`"
        )


def _hidden_setups(oven: Oven, machine: Machine) -> None:
    pairs = [(each.from_family, each.to_family) for each in machine.setups]
    last_row = {pair: index for index, pair in enumerate(pairs)}
    for index, (before, after) in enumerate(pairs):
        # A row that lacks `from` or `to` does not match a family that stays.
        stays = before is not None and before == after
        wider = [] if stays else [(before, None), (None, after), (None, None)]
        if (winner := max(last_row.get(pair, 0) for pair in [(before, after), *wider])) > index:
            oven.node.at(("setups", index)).warn(
                f"set-up {index + 1} never applies, since the last match wins, which is "
                f"set-up {winner + 1}; list the general rows first, and each pair once"
            )
            return
