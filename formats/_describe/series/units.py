"""The unit of the figures. It is stated or asked for, and never judged by their size."""

import re
from collections.abc import Sequence

import numpy as np

from touaco._model.clock import DAY, HOUR
from touaco._model.errors import InputError, notice
from touaco.formats._describe.series.asking import ask
from touaco.formats._describe.series.words import UNIT, says
from touaco.formats._files.question import Choice
from touaco.formats._series.curve import Description
from touaco.formats._series.export import Export
from touaco.formats._series.figures import POWER_UNIT
from touaco.formats._values.money import Unit, joined_unit, money_in, parse_unit, unit_in
from touaco.formats._values.power import (
    PowerUnit,
    lone_power_unit,
    parse_power_unit,
    power_units_in,
)
from touaco.formats._yaml.node import Node

# "Contracted power: 250 kW" and "Total (kWh): 5,120" say nothing of the rows.
_A_FIGURE = re.compile(r"(?i)\d ?[km]?wh?\b|\b[km]?wh?\b\W*\d")
_LEAST_RISES = 6


def price_unit(series: Description, setting: Node | None) -> Unit:
    export, column = series.export, series.figures.column
    units = _price_units(series)
    stated = units[0] if len({unit.divisor for unit in units}) == 1 else None
    first = _example(series)
    if setting is not None:
        unit = setting.read(parse_unit)
        if stated is not None and unit.divisor != stated.divisor:
            cause = f"{export.file} names another unit, by which {first:g} is "
            cause += f"{first / stated.divisor:g} per kWh, and not {first / unit.divisor:g}"
            setting.warn(cause)
        return unit
    if stated is None:
        texts = (column.title, *column.distinct[:1], *_labels(export), *export.notes)
        money = next(filter(None, map(money_in, texts)), "")
        code = Unit(1, money).currency or ("USD" if money == "$" else "EUR")
        divisors = {
            f"{code}/MWh": 1000,
            "p/kWh" if code == "GBP" else "ct/kWh": 100,
            f"{code}/kWh": 1,
        }
        choices = (Choice(at, f"{first / divisors[at]:g} per kWh") for at in divisors)
        raise ask(export, "unit", f"In which unit is {first:g}, in {column.label}?", choices)
    if stated == Unit(1):
        cause = f"{column.label} names no currency, so {first:g} is whole money per kWh"
        notice(f"{export.file}: {cause}; for cents, give --price-unit ct/kWh")
    return stated


def _price_units(series: Description) -> list[Unit]:
    """Those in the prices' cells, else in their header, a column of units, or the notes."""
    export, column = series.export, series.figures.column
    own = {cell.lstrip("0123456789., -") for cell in column.distinct if cell.endswith("Wh")}
    if len({unit.divisor for unit in map(unit_in, own) if unit}) > 1:
        raise InputError(f"{column.label} has prices in several units", file=export.file)
    labels, noted = _labels(export), [note.rpartition(": ")[2] for note in export.notes]
    places = own, [column.title], [*labels, joined_unit(labels)], export.notes, [joined_unit(noted)]
    found = (list(filter(None, map(unit_in, texts))) for texts in places)
    return next(filter(None, found), [])


def meter_units(series: Description, setting: Node | None) -> Sequence[PowerUnit]:
    """One for each row, if the cells have their own, as in 950 W and 1.2 kW. Else one for all."""
    export, column = series.export, series.figures.column
    if any(cell.endswith(("W", "Wh")) and POWER_UNIT.search(cell) for cell in column.distinct):
        if setting is not None:
            setting.warn(f"ignoring the unit, because each cell of {export.file} has its own")
        return _units_in_cells(series)
    rows, first = series.stamps.intervals, _example(series)
    hours = float(np.median(rows.end - rows.begin)) / HOUR
    stated = _power_units(series, is_quiet=setting is not None)
    is_hourly = (rows.end - rows.begin == HOUR).all()  # A kWh in each hour is a kW.
    meanings = {(unit.factor, unit.is_energy or is_hourly) for unit in stated}
    if setting is not None:
        unit = setting.read(parse_power_unit)
        if len(meanings) == 1 and (unit.factor, unit.is_energy or is_hourly) not in meanings:
            setting.warn(f"{export.file} states {stated[0]}, but is read in {unit}")
        return [unit]
    if len(meanings) == 1:
        return stated[:1]
    units = map(parse_power_unit, ("kW", "kWh", "W", "Wh", "MW", "MWh"))
    choices = (Choice(str(at), f"{first * at.factor / hours**at.is_energy:g} kW") for at in units)
    raise ask(export, "unit", f"In which unit is {first:g}, in {column.label}?", choices)


def _units_in_cells(series: Description) -> list[PowerUnit]:
    column = series.figures.column
    own = {
        at: lone_power_unit(found[1]) for at in column.distinct if (found := POWER_UNIT.search(at))
    }
    first = next(filter(None, own.values()))
    is_read = series.stamps.times.known & (np.abs(series.figures.values) > 0)
    for row in np.flatnonzero(is_read).tolist():
        if (unit := own.get(column.cells[row])) is None or unit.is_energy != first.is_energy:
            cause = (
                f"this reading has {unit or 'no unit'}, but others in {column.label} have {first}"
            )
            raise series.export.error(row, cause)
    return [own.get(cell) or first for cell in column.cells]


def _power_units(series: Description, is_quiet: bool) -> list[PowerUnit]:
    """Those in the header, else in columns of labels, else in the notes."""
    export, column = series.export, series.figures.column
    headers = [text for text in column.headers if not re.fullmatch(r"(?i)[\d.,' ]+[km]?wh?", text)]
    if units := power_units_in(" ".join(headers)):
        return units
    # A lone W is as likely a status or part of an address, unless it is said to be a unit.
    labels = {
        cell: says(UNIT, each.title)
        for each in export.columns
        for cell in (each.distinct if len(each.distinct) < 4 else ())
    }
    lone = [cell for cell, is_unit in labels.items() if is_unit or len(cell) > 1]
    if units := list(filter(None, map(lone_power_unit, lone))):
        return units
    texts = labels | dict.fromkeys(export.notes, any(says(UNIT, note) for note in export.notes))
    units = [
        unit
        for text, is_unit in texts.items()
        for unit in (() if _A_FIGURE.search(text) else power_units_in(text))
        if is_unit or str(unit) != "W" or re.search(r"(?i)[(\[]w[)\]]|watt", text)
    ]
    if len(set(units)) == 1 and not is_quiet:
        cause = f"by its notes or labels, {column.label} is in {units[0]}"
        notice(f"{export.file}: {cause}; if not, give `unit:` beside `file:`")
    return units


def is_register(series: Description) -> bool:
    """Whether an energy is a running total: it never falls, or only to begin again each day.

    A sunny morning only rises too, but from nothing and for less than a day.
    """
    rows = series.stamps.intervals
    values = series.figures.values[rows.row[np.argsort(rows.begin, kind="stable")]]
    moves = np.diff(values := values[~np.isnan(values)])
    (falls,), days = np.nonzero(moves < 0), (rows.end.max() - rows.begin.min()) // DAY
    if len(falls) > days or (values[falls + 1] > 0.1 * values[falls]).any():
        return False
    if (moves > 0).sum() < _LEAST_RISES * max(len(falls), 1) or not (
        days or values[0] > moves.sum()
    ):
        return False
    where = f"{series.export.file}: {series.figures.column.label}"
    notice(f"{where} only climbs, so it is read as a running total, by its differences")
    return True


def _labels(export: Export) -> list[str]:
    """The cells that stay the same, or nearly."""
    return [cell for each in export.columns if len(each.distinct) < 4 for cell in each.distinct]


def _example(series: Description) -> float:
    """The first figure that is not zero."""
    values = np.nan_to_num(series.figures.values)
    return float(values[(values != 0).argmax()])
