"""The keys of a site."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from touaco._model.clock import Hours, describe_slot, seconds
from touaco._model.site import DemandCharge, Site
from touaco.formats._jobs.fees import parse_fee
from touaco.formats._site.loads import Frame, read_load, read_step
from touaco.formats._standards.urdb.demand import Demand
from touaco.formats._values.money import parse_price
from touaco.formats._values.power import parse_power
from touaco.formats._yaml.hours import HOURS_KEYS, read_hours
from touaco.formats._yaml.node import Node

SITE_KEYS = ("max_power", "interval", "base_load", "generation", "export_price", "demand_charges")
_PEAK_KEYS = ("peak_so_far", "later_peak")
CHARGE_KEYS = ("price", *_PEAK_KEYS, *HOURS_KEYS, "hours", "name")
_PER_KILOWATT = re.compile(r"(?i) ?(/|per )kW( ?(/|per |-)mo(nth)?)?$")


def with_demand(site: Site | None, demand: Demand | None, node: Node | None) -> Site | None:
    """The `demand` charges of the tariff follow those that the site's `node` states."""
    if demand is None or not demand.charges:
        return site
    site = site or Site()
    if demand.window is not None:
        if node is None or "interval" not in (fields := node.fields(SITE_KEYS)):
            site = replace(site, interval=demand.window)
        elif seconds(site.interval) != seconds(demand.window):
            window = describe_slot(seconds(demand.window))
            fields["interval"].warn(f"this interval overrides the tariff's demand window, {window}")
    return replace(site, demand_charges=(*site.demand_charges, *demand.charges))


def read_site(node: Node, frame: Frame) -> Site:
    readers: dict[str, Callable[[Node], object]] = {
        "max_power": lambda node: node.read(parse_power),
        "interval": read_step,
        "base_load": partial(read_load, frame=frame),
        "generation": partial(read_load, frame=frame),
        "export_price": lambda node: node.read(parse_price),
        "demand_charges": lambda node: list(map(_charge, node.items())),
    }
    stated: dict[str, Any] = {key: readers[key](at) for key, at in node.fields(SITE_KEYS).items()}
    with node.blamed():
        return Site(**stated)


def _charge(node: Node) -> DemandCharge:
    fields = node.fields(CHARGE_KEYS, required=("price",))
    with node.blamed():
        return DemandCharge(
            fields["price"].read(lambda text: parse_fee(_PER_KILOWATT.sub("", text))),
            _hours(node, fields),
            **{key: fields[key].read(parse_power) for key in _PEAK_KEYS if key in fields},
            name=fields["name"].text() if "name" in fields else "",
        )


def _hours(node: Node, fields: Mapping[str, Node]) -> list[Hours]:
    """One stretch beside the price, or several that share a peak under `hours`."""
    is_beside = bool(fields.keys() & HOURS_KEYS)
    if "hours" not in fields:
        return [read_hours(node, fields)] if is_beside else []
    if is_beside:
        raise fields["hours"].error(f"with 'hours', give {', '.join(HOURS_KEYS)} in its entries")
    if not (items := fields["hours"].items()):
        raise fields["hours"].error("hours is empty; leave it out for a charge on all hours")
    return [read_hours(item, item.fields(HOURS_KEYS)) for item in items]
