"""From a meter's figures to kW. Their unit is stated or asked for, and never guessed."""

import re

import numpy as np

from touaco._model.arrays import Floats
from touaco._model.clock import HOUR
from touaco._model.errors import notice
from touaco._model.tariff import Market
from touaco.formats._market.export import Column, Export
from touaco.formats._power import PowerUnit, lone_power_unit, parse_power_unit, power_units_in
from touaco.formats._yaml.node import Node

_CHOICES = ("kW", "kWh", "W", "Wh", "MW", "MWh")
# "Contracted power: 250 kW" and "Total (kWh): 5,120" say nothing of the rows.
_A_FIGURE = re.compile(r"(?i)\d ?[km]?wh?\b|\b[km]?wh?\b\W*\d")
_ONLY_A_FIGURE = re.compile(r"(?i)[\d.,' ]+[km]?wh?")


def meter_unit(export: Export, column: Column, log: Market, setting: Node | None) -> PowerUnit:
    stated = _stated_units(export, column, is_quiet=setting is not None)
    is_clear = bool(stated) and all(_agree(log, stated[0], each) for each in stated)
    if setting is not None:
        unit = setting.read(parse_power_unit)
        if is_clear and not _agree(log, unit, stated[0]):
            setting.warn(f"{export.grid.file} states {stated[0]}, but is read in {unit}")
        return unit
    if is_clear:
        return stated[0]
    at = int(np.nan_to_num(np.abs(log.prices)).argmax())
    choices = (
        f"{name} reads {log.prices[at]:g} as {kilowatts(log, parse_power_unit(name))[at]:g} kW"
        for name in _CHOICES
    )
    found = " and ".join(dict.fromkeys(map(str, stated))) or "no unit"
    raise export.needs("unit", f"{column.label} states {found}", choices)


def kilowatts(log: Market, unit: PowerUnit) -> Floats:
    power = log.prices * HOUR / np.diff(log.edges) if unit.is_energy else log.prices
    return np.round(power * unit.factor, 9)


def _agree(log: Market, one: PowerUnit, other: PowerUnit) -> bool:
    """A kWh in each hour is a kW."""
    return np.array_equal(kilowatts(log, one), kilowatts(log, other), equal_nan=True)


def _stated_units(export: Export, column: Column, is_quiet: bool) -> list[PowerUnit]:
    """Those in the header, else in columns of labels, else in the notes."""
    headers = [text for text in column.headers if not _ONLY_A_FIGURE.fullmatch(text)]
    if units := power_units_in(" ".join(headers)):
        return units
    labels = [each.distinct for each in export.columns if len(each.distinct) < 4]
    cells = [cell for cells in labels for cell in cells]
    # A lone W is as likely a status as a unit, and a label may be that of another column.
    if units := [unit for cell in cells if len(cell) > 1 and (unit := lone_power_unit(cell))]:
        return units
    texts = [text for text in (*cells, *export.notes) if not _A_FIGURE.search(text)]
    units = [unit for text in texts for unit in power_units_in(text) if _is_sure(unit, text)]
    if len(set(units)) == 1 and not is_quiet:
        cause = f"by its notes or labels, {column.label} is in {units[0]}"
        notice(f"{export.grid.file}: {cause}; if not, {export.advice('unit')}")
    return units


def _is_sure(unit: PowerUnit, text: str) -> bool:
    """A W in running text may be an address."""
    return str(unit) != "W" or bool(re.search(r"(?i)[(\[]w[)\]]|watt|(unit|einheit)s?\W+w\b", text))
