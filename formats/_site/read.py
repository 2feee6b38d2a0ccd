"""The keys of a site, with each form of its loads."""

import re

from touaco._model.site import DemandCharge, Load, Site
from touaco.formats._tariffs.keys import DATED_FILE_KEYS
from touaco.formats._values.money import parse_fee
from touaco.formats._values.numbers import parse_duration
from touaco.formats._values.power import parse_power
from touaco.formats._yaml import kinds
from touaco.formats._yaml.hours import HOURS
from touaco.formats._yaml.keys import Frame, Key, Kind, Record
from touaco.formats._yaml.kinds import KILOWATTS, any_of, list_of, parsed
from touaco.formats._yaml.node import Node
from touaco.formats._yaml.write import with_unit

_LIKE_MINUTES = ("5", "10", "15", "30", "60")
_PER_KILOWATT = re.compile(r"(?i) ?(/|per )kW( ?(/|per |-)mo(nth)?)?$")


def _read_load(node: Node, frame: Frame) -> float | Load:
    if isinstance(node.value, str) and not re.search(r"\.[A-Za-z]{2,4}$", node.value):
        return node.read(parse_power)
    is_a_name = isinstance(node.value, str)
    fields = {"file": node} if is_a_name else node.fields(_SERIES.keys | _LOG.keys)
    if ("values" in fields) == ("file" in fields):
        raise node.error(f"{node.key} needs either 'values' or 'file'")
    if "file" in fields:
        from touaco.formats._site.logs import read_log

        return read_log(node, fields, frame)
    for key in fields.keys() - _SERIES.keys:
        raise fields[key].error(f"{key!r} belongs with 'file'; 'values' are in kW")
    series: Load = _SERIES.build(node, fields)
    if node.key == "generation" and sum(series.values) < 0:
        node.warn("the generation is negative on the whole, and so adds to the load")
    return series


def _read_step(node: Node, _: Frame) -> float:
    if (text := node.text()) in _LIKE_MINUTES:
        node.warn(f"{node.key} is {text} hours; for minutes, write {text}min")
    return node.read(parse_duration)


_STEP = Kind(kinds.DURATION.schema, _read_step, with_unit)
_POWER = parsed(parse_power)
_SERIES = Record(
    "load_series",
    Load,
    Key("step", _STEP, "Default: 1h.", always_written=True),
    Key("repeat", kinds.FLAG, "Begin again where the values end."),
    Key("values", list_of(_POWER, minItems=1), "In kW, for each step from time 0.", required=True),
)
_LOG = Record(
    "load_log",
    dict,
    Key("file", kinds.FILES, "Dated readings.", required=True),
    Key("repeat", kinds.FLAG, "Extend the log by weekday and time of day."),
    Key("gaps", _POWER, "The kW where a reading is missing."),
    Key("running_total", kinds.FLAG, "The energy adds up, as on the meter's dial."),
    *DATED_FILE_KEYS,
)
_LOAD = Kind(
    any_of(_POWER, _SERIES, _LOG),
    _read_load,
    lambda load: _SERIES.write(load) if isinstance(load, Load) else load,
)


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
    Key("name", kinds.TEXT, "As the bill calls it."),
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
    Key("interval", _STEP, "The meter's. Default: 15min.", "15min", always_written=True),
    Key("base_load", _LOAD, "In kW, or {file: meter.csv}. It is all but these ovens.", "45"),
    Key("generation", _LOAD, "In kW, or {file: solar.csv}. It is taken off the load.", "0"),
    Key("export_price", kinds.PRICE, "Per kWh of surplus. Default: 0.", "0"),
    Key("demand_charges", _CHARGES, "Per kW of the peak.", "[{price: 8.5, peak_so_far: 90}]"),
)
