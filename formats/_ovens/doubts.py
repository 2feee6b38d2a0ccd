"""Warns of powers and times that an oven may state, but hardly means."""

from collections.abc import Iterator, Sequence

from touaco._model.clock import seconds
from touaco._model.errors import notice
from touaco._model.instance import Instance
from touaco._model.machine import Machine, Power
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._ovens.oven import Oven
from touaco.formats._yaml.node import Node


def doubt_figures(ovens: Sequence[Oven], instance: Instance, has_table: bool) -> None:
    _doubt_missing_power(ovens, instance, has_table)
    longest = max(job.duration for job in instance.jobs)
    for oven, machine in zip(ovens, instance.machines, strict=True):
        fields = oven.fields
        if "family_power" in fields and "power" in fields and not fields["power"].line:
            fields["family_power"].warn("--power replaces `power:`, but family_power still holds")
        _doubt_last_steps(oven, machine, instance)
        _doubt_rests(oven, machine)
        _doubt_bare_minutes(oven, longest)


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


def _doubt_rests(oven: Oven, machine: Machine) -> None:
    fields = oven.fields
    if machine.warm_up is None:
        return
    if "idle_power" not in fields:
        fields["warm_up"].warn(
            "without `idle_power:` the oven stays ready for nothing, so it has no reason to "
            "rest; give what it draws while it is held hot and empty"
        )
        return
    powers = [machine.power, *dict(machine.family_power).values()]
    if machine.idle_power > max(machine.warm_up.power, *map(_peak, powers)):
        fields["idle_power"].warn(
            "idle_power is more than any batch or warm-up draws; is it in kW?"
        )
    for index, standby in enumerate(machine.standby):
        if standby.power > machine.idle_power:
            oven.node.at(("standby", index, "power")).warn(
                f"the standby {quote(standby.name)} draws more than idle_power, so it wastes energy"
            )


def _peak(power: Power) -> float:
    return max(step.power for step in power) if isinstance(power, Sequence) else power


def _doubt_bare_minutes(oven: Oven, longest: float) -> None:
    """A round number that outlasts every job was most likely meant as minutes."""
    for node in _durations(oven.node):
        hours = int(text) if (text := node.text()).isdecimal() else 0
        if hours > longest and hours >= 15 and hours % 5 == 0:
            node.warn(
                f"a duration of {hours} counts hours, which is longer than any job; "
                f"write {hours}min for minutes, or {hours}h to confirm it"
            )
            return


def _durations(node: Node) -> Iterator[Node]:
    """Those of steps, warm-ups, cool-downs and set-ups."""
    if isinstance(node.value, list):
        for item in node.value:
            yield from _durations(item)
    elif isinstance(node.value, dict):
        for key, child in node.value.items():
            if key == "duration" and isinstance(child.value, str):
                yield child
            elif not key.startswith("x-"):
                yield from _durations(child)
