"""The prices in a column: their unit, their values, and whether those make sense."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from touaco._model.arrays import Flags, Floats
from touaco._model.errors import InputError, notice
from touaco.formats._market.columns import BLANK
from touaco.formats._market.export import Column, Export, Settings
from touaco.formats._money import (
    Unit,
    bare,
    joined_unit,
    money_in,
    parse_money,
    parse_price,
    parse_unit,
    unit_in,
)
from touaco.formats._yaml.node import Node

_LIKE_CENTS = 3  # per kWh, where the file names no currency


@dataclass(frozen=True)
class Prices:
    """Per kWh, by row; NaN where the cell is blank or, if it is `given`, no usable number."""

    column: Column
    unit: Unit
    values: Floats
    given: Flags
    causes: Mapping[str, str]  # why a cell's text is no usable number


def read_figures(export: Export, column: Column) -> Prices:
    """The numbers as they stand, whatever their unit."""
    mark = export.grid.decimal_mark([bare(cell) for cell in column.distinct[:5000]])
    numbers, causes = {}, {}
    for cell in column.distinct:
        try:
            numbers[cell] = parse_money(cell, mark)
        except InputError as error:
            if not BLANK.fullmatch(cell):
                causes[cell] = error.cause
    values = np.array([numbers.get(cell, np.nan) for cell in column.cells])
    given = ~np.isnan(values) | np.array([cell in causes for cell in column.cells])
    return Prices(column, Unit(1), values, given, causes)


def read_prices(export: Export, column: Column, settings: Settings) -> Prices:
    figures = read_figures(export, column)
    known = figures.values[~np.isnan(figures.values)]
    # The upper quartile is moved neither by a spike nor by many hours at zero.
    typical = float(np.quantile(np.abs(known), 0.75, method="nearest")) if len(known) else 0
    unit = _unit(export, column, typical, settings.get("unit"))
    _notice_odd_prices(export, column, known, unit, typical)
    fee = settings["add"].read(parse_price) if "add" in settings else 0
    return replace(figures, unit=unit, values=figures.values / unit.divisor + fee)


def _unit(export: Export, column: Column, typical: float, setting: Node | None) -> Unit:
    units = _stated_units(export, column)
    stated = units[0] if len({unit.divisor for unit in units}) == 1 else None
    if setting is None:
        if stated is None:
            cause = f"{column.label} may be per kWh or per MWh, in any currency or its cents"
            texts = (column.title, *column.distinct[:1], *_labels(export), *export.notes)
            money = next(filter(None, map(money_in, texts)), "")
            raise export.needs("unit", cause, _unit_choices(Unit(1, money), typical))
        if not stated.money and typical / stated.divisor > _LIKE_CENTS:
            cause = f"{column.label} reads as about {typical / stated.divisor:g} per kWh"
            notice(f"{export.grid.file}: {cause}; if those are cents, {export.advice('unit')}")
        return stated
    unit = setting.read(parse_unit)
    if stated is not None and unit.divisor != stated.divisor:
        own, told = typical / stated.divisor, typical / unit.divisor
        cause = (
            f"{export.grid.file} names another unit, by which {typical:g} is {own:g} per kWh; "
            f"{setting.text()} reads it as {told:g}"
        )
        if unit.oddness(told) > 1 >= stated.oddness(own):
            raise setting.error(f"{cause}, which is no usual price; leave the unit out")
        notice(cause)
    return unit


def _unit_choices(whole: Unit, typical: float) -> list[str]:
    """The likeliest first."""
    money = whole.currency or ("USD" if whole.money == "$" else "EUR")
    cents = "p" if money == "GBP" else "ct"
    divisors = {f"{money}/MWh": 1000, f"{cents}/kWh": 100, f"{money}/kWh": 1}
    usual = Unit(1, money.lower())
    names = sorted(divisors, key=lambda name: usual.oddness(typical / divisors[name]))
    return [f"{name} reads {typical:g} as {typical / divisors[name]:g} per kWh" for name in names]


def _notice_odd_prices(
    export: Export, column: Column, known: Floats, unit: Unit, typical: float
) -> None:
    where, price = f"{export.grid.file}: {column.label}", typical / unit.divisor
    if len(known) > 2 and np.ptp(known) == 0:
        notice(
            f"{where} is constant, at {known[0] / unit.divisor:g} per kWh, so no hour is cheaper "
            f"than another; if it is not the price, {export.advice('column')}"
        )
    elif unit.oddness(price) > 1:
        size = "high" if unit.oddness(price / 1.01) < unit.oddness(price) else "low"
        notice(
            f"{where} reads as about {price:g} per kWh, which is far too {size} for a usual price; "
            f"if its unit is another, {export.advice('unit')}"
        )


def _labels(export: Export) -> list[str]:
    """The cells that stay the same, or nearly."""
    return [cell for each in export.columns if len(each.distinct) < 4 for cell in each.distinct]


def _stated_units(export: Export, column: Column) -> list[Unit]:
    """The units in the prices' cells, else in their header, a column of units, or the notes."""
    own = {cell.lstrip("0123456789., -") for cell in column.distinct if cell.endswith("Wh")}
    if len({unit.divisor for unit in map(unit_in, own) if unit}) > 1:
        raise InputError(f"{column.label} has prices in several units")
    labels = _labels(export)
    noted = [note.rpartition(": ")[2] for note in export.notes]
    for texts in (
        own,
        [column.title],
        [*labels, joined_unit(labels)],
        export.notes,
        [joined_unit(noted)],
    ):
        if units := list(filter(None, map(unit_in, texts))):
            return units
    return []
