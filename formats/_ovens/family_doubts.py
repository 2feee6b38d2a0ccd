"""Warns of set-ups and powers by family that can never count."""

from collections.abc import Collection, Iterator, Sequence

from touaco._model.instance import Instance
from touaco._model.machine import Machine
from touaco.formats._files.quoting import quote, quote_all, suggestion
from touaco.formats._ovens.oven import Oven
from touaco.formats._ovens.parts import SETUP_KEYS, family_nodes, read_family
from touaco.formats._yaml.node import Node

_MOST_FAMILIES = 5  # A plant's table of set-ups may name many that this week's jobs lack.


def doubt_families(ovens: Sequence[Oven], instance: Instance) -> None:
    families = dict.fromkeys(job.family for job in instance.jobs)
    unknown: dict[str, tuple[Node, str]] = {}
    for oven, machine in zip(ovens, instance.machines, strict=True):
        _doubt_setups(oven, machine, families)
        for family, node, effect in _named_families(oven, machine):
            if family not in families:
                unknown.setdefault(family, (node, effect))
    for family, (node, effect) in list(unknown.items())[:_MOST_FAMILIES]:
        node.warn(f"no job has the family {quote(family)}, so {effect}{_hint(family, families)}")
    if more := list(unknown)[_MOST_FAMILIES:]:
        unknown[more[0]][0].warn(f"nor has any job the family {quote_all(more)}")


def _doubt_setups(oven: Oven, machine: Machine, families: Collection[str]) -> None:
    fields, pairs = oven.fields, [(each.from_family, each.to_family) for each in machine.setups]
    if not pairs:
        if machine.last_family is not None:
            fields["last_family"].warn("last_family changes nothing without `setups:`")
        return
    if set(pairs) == {(None, None)} and not any(families) and not machine.last_family:
        fields["setups"].warn(
            "the jobs have no `family`, so there is never a set-up; "
            "for a pause between any two batches, give `changeover:`"
        )
    rows = fields["setups"].items()
    last_row = {pair: index for index, pair in enumerate(pairs)}
    for index, (before, after) in enumerate(pairs):
        # A row that lacks `from` or `to` does not match a family that stays.
        stays = before is not None and before == after
        wider = [] if stays else [(before, None), (None, after), (None, None)]
        if (winner := max(last_row.get(pair, 0) for pair in [(before, after), *wider])) > index:
            rows[index].warn(
                f"set-up {index + 1} never applies, since the last match wins, which is "
                f"set-up {winner + 1}; list the general rows first, and each pair once"
            )
            return


def _named_families(oven: Oven, machine: Machine) -> Iterator[tuple[str, Node, str]]:
    """Each family that should be some job's, its place, and what follows if it is not."""
    fields, last = oven.fields, machine.last_family
    for family, node in family_nodes(fields["family_power"]) if machine.family_power else ():
        yield family, node, "its family_power is never drawn"
    if not machine.setups:
        return
    for row in fields["setups"].items():
        for key, node in row.fields(SETUP_KEYS).items():
            if key == "to" or (key == "from" and read_family(node) != last):
                yield read_family(node), node, "this set-up never applies"
    if last is not None and all(each.from_family != last for each in machine.setups):
        yield last, fields["last_family"], "any first batch is a change of family"


def _hint(family: str, families: Collection[str]) -> str:
    if family.lower() in ("*", "any", "all", "other", "default"):
        return "; what names no family holds for every other one"
    if not any(families):
        return "; the jobs have no `family`"
    return suggestion(family, families)
