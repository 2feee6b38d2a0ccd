"""The keys of a site."""

import re
from dataclasses import replace
from typing import TYPE_CHECKING

from touaco._model.clock import describe_slot, seconds
from touaco._model.site import DemandCharge, Site
from touaco.formats._jobs.fees import parse_fee
from touaco.formats._site.loads import LOAD, STEP
from touaco.formats._values.power import parse_power
from touaco.formats._yaml.hours import HOURS
from touaco.formats._yaml.keys import Frame, Key, Kind, Record
from touaco.formats._yaml.kinds import KILOWATTS, PRICE, TEXT, list_of, parsed
from touaco.formats._yaml.node import Node

if TYPE_CHECKING:
    from touaco.formats._standards.urdb.rates import Demand

_PER_KILOWATT = re.compile(r"(?i) ?(/|per )kW( ?(/|per |-)mo(nth)?)?$")


def with_demand(site: Site | None, demand: "Demand | None", node: Node | None) -> Site | None:
    """The `demand` charges of the tariff follow those that the site's `node` states."""
    if demand is None or not demand.charges:
        return site
    site = site or Site()
    if demand.window is not None:
        if node is None or "interval" not in (fields := SITE.fields(node)):
            site = replace(site, interval=demand.window)
        elif seconds(site.interval) != seconds(demand.window):
            window = describe_slot(seconds(demand.window))
            fields["interval"].warn(f"this interval overrides the tariff's demand window, {window}")
    return replace(site, demand_charges=(*site.demand_charges, *demand.charges))


def _read_charge(node: Node, frame: Frame) -> DemandCharge:
    """One stretch of hours stands beside the price, and several that share a peak under `hours`."""
    fields = _CHARGE.fields(node)
    own = {key: at for key, at in fields.items() if key not in HOURS.keys}
    values = _CHARGE.values(own, frame)
    if "hours" in own and own != fields:
        raise own["hours"].error(f"with 'hours', give {', '.join(HOURS.keys)} in its entries")
    if "hours" in own and not values["hours"]:
        raise own["hours"].error("hours is empty; leave it out for a charge on all hours")
    if own != fields:
        values["hours"] = [HOURS.build(node, fields)]
    with node.blamed():
        return DemandCharge(**values)


def _write_charge(charge: DemandCharge) -> dict[str, object]:
    if len(charge.hours) == 1:
        return _CHARGE.write(charge, hours=None) | HOURS.write(charge.hours[0])
    return _CHARGE.write(charge)


_PER_PEAK = parsed(lambda text: parse_fee(_PER_KILOWATT.sub("", text)), minimum=0)
_CHARGE = Record(
    "demand_charge",
    DemandCharge,
    Key("name", TEXT, "As the bill calls it."),
    Key("price", _PER_PEAK, "Per kW of each month's highest interval.", required=True),
    Key("peak_so_far", KILOWATTS, "The highest load that the meter has recorded this month."),
    Key("later_peak", KILOWATTS, "The same for later months. Default: peak_so_far."),
    *HOURS.keys.values(),
    Key("hours", list_of(HOURS, minItems=1), "Several stretches that share one peak."),
)
_CHARGES = list_of(Kind(_CHARGE.schema, _read_charge, _write_charge))
SITE = Record(
    "site",
    Site,
    Key("max_power", parsed(parse_power, exclusiveMinimum=0), "In kW, for the whole site.", "450"),
    Key("interval", STEP, "The meter's. Default: 15min.", "15min", always_written=True),
    Key("base_load", LOAD, "In kW, or {file: meter.csv}. It is all but these ovens.", "45"),
    Key("generation", LOAD, "In kW, or {file: solar.csv}. It is taken off the load.", "0"),
    Key("export_price", PRICE, "Per kWh of surplus. Default: 0.", "0"),
    Key("demand_charges", _CHARGES, "Per kW of the peak.", "[{price: 8.5, peak_so_far: 90}]"),
)
