"""Warnings of what a site states, but hardly means."""

from contextlib import suppress

import numpy as np

from touaco._model.clock import DAY, HOUR, describe_moment, seconds
from touaco._model.errors import InputError
from touaco._model.instance import Instance
from touaco._model.site import Load, Site, load_curve
from touaco._model.tariff import price_curve
from touaco.formats._yaml.node import Node

_LOOK_AHEAD = 31 * DAY


def doubt_site(root: Node, instance: Instance) -> None:
    if (site := instance.site) is None:
        return
    _doubt_sign(root.at(("site", "generation")), site.generation)
    span = min(seconds(instance.horizon or 0) or _LOOK_AHEAD, _LOOK_AHEAD)
    # Whoever needs a curve that cannot be made says why.
    with suppress(InputError):
        _doubt_limit(root.at(("site", "max_power")), instance, site, span)
    with suppress(InputError):
        _doubt_export_price(root.at(("site", "export_price")), instance, site, span)


def _doubt_sign(node: Node, generation: float | Load) -> None:
    """An inverter draws a little at night, but not more than it gives."""
    if np.sum(generation.values if isinstance(generation, Load) else generation) < 0:
        node.warn(
            "the generation is negative on the whole, and so adds to the load; if the minus sign "
            "stands for power fed in, drop it"
        )


def _doubt_limit(node: Node, instance: Instance, site: Site, span: int) -> None:
    if site.max_power is None:
        return
    load, generation = load_curve(site.base_load, span), load_curve(site.generation, span)
    edges = np.union1d(load.edges, generation.edges)
    edges = edges[edges < min(load.span, generation.span)]
    net = load.at(edges) - generation.at(edges)
    if net.max() > site.max_power:
        moment = describe_moment(instance.start, int(edges[net.argmax()]) / HOUR)
        cause = f"the base load alone reaches {net.max():g} kW at {moment}, above the max_power"
        node.warn(f"{cause} of {site.max_power:g}; it should leave out these ovens")


def _doubt_export_price(node: Node, instance: Instance, site: Site, span: int) -> None:
    if site.export_price <= 0:
        return
    highest = price_curve(instance.tariff, instance.start, span).prices.max()
    if site.export_price > highest:
        cause = f"surplus earns {site.export_price:g} per kWh, more than any price of the tariff"
        node.warn(f"{cause}; if those are cents, write {site.export_price:g} ct/kWh")
