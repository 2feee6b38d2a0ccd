"""The keys of a site."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from touaco._model.clock import describe_slot, seconds
from touaco._model.site import DemandCharge, Site
from touaco.formats._fees import parse_fee
from touaco.formats._hours import HOURS_KEYS, read_hours
from touaco.formats._money import parse_price
from touaco.formats._node import Node
from touaco.formats._ovens.parts import read_kilowatts
from touaco.formats._site.loads import read_load
from touaco.formats._urdb.demand import Demand
from touaco.formats._values import parse_duration

SITE_KEYS = ("max_power", "interval", "base_load", "generation", "export_price", "demand_charges")
CHARGE_KEYS = ("price", "peak_so_far", *HOURS_KEYS, "name")


def read_site(node: Node | None, demand: Demand | None) -> Site | None:
    """The site as it is stated, with the `demand` charges of the tariff after its own."""
    site = node and _stated(node)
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


def _stated(node: Node) -> Site:
    readers: dict[str, Callable[[Node], object]] = {
        "max_power": read_kilowatts,
        "interval": lambda node: node.read(parse_duration),
        "base_load": read_load,
        "generation": read_load,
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
            fields["price"].read(parse_fee),
            [read_hours(node, fields)] if fields.keys() & HOURS_KEYS else [],
            peak_so_far=read_kilowatts(fields["peak_so_far"]) if "peak_so_far" in fields else None,
            name=fields["name"].text() if "name" in fields else "",
        )
