"""The unit of the figures. It is stated or asked for, and never judged by their size."""

import re
from dataclasses import replace

import numpy as np

from touaco._model.clock import DAY, HOUR
from touaco.formats._describe.series.words import UNIT, says
from touaco.formats._series.curve import Series
from touaco.formats._series.export import PRICE, READING
from touaco.formats._values.money import Unit, joined_unit, parse_unit, unit_in
from touaco.formats._values.power import parse_power_unit, power_units_in
from touaco.formats._yaml.node import Node

_USUAL = {PRICE: ("EUR/MWh", "ct/kWh", "EUR/kWh"), READING: ("kW", "kWh", "W", "Wh", "MW", "MWh")}
# "Contracted power: 250 kW" and "Total (kWh): 5,120" say nothing of the rows.
_A_FIGURE = re.compile(r"(?i)\d ?[km]?wh?\b|\b[km]?wh?\b\W*\d")
_LEAST_RISES = 6


def units_in(noun: str, text: str) -> list[Unit]:
    return list(filter(None, [unit_in(text)])) if noun == PRICE else power_units_in(text)


def with_unit(series: Series, setting: Node | None) -> Series:
    export, column, (_, begin, end) = series.export, series.figures.column, series.rows
    parse = parse_unit if export.noun == PRICE else parse_power_unit
    marked = [cell for cell in column.distinct if cell.endswith(("W", "Wh"))]
    own = {at: unit for at in marked for unit in units_in(export.noun, at.lstrip("0123456789., -"))}
    stated = list(own.values()) or _stated(series)
    is_hourly = (end - begin == HOUR).all()  # A kWh in each hour is a kW.
    meanings = {(unit.divisor, unit.is_energy or is_hourly) for unit in stated}
    first = next((at for at in series.figures.values.tolist() if abs(at) > 0), 0)

    def meaning(unit: Unit) -> str:
        hours = float(np.median(end - begin)) / HOUR if unit.is_energy else 1
        return f"{first / unit.divisor / hours:g} {'per kWh' if export.noun == PRICE else 'kW'}"

    if own and len(meanings) > 1:
        series = _in_one_unit(series, own, unit := stated[0])
    elif setting is not None:
        unit = setting.read(parse)
        if len(meanings) == 1 and (unit.divisor, unit.is_energy or is_hourly) not in meanings:
            cause = f"{export.file} names another unit, by which {first:g} is"
            setting.warn(f"{cause} {meaning(stated[0])}, and not {meaning(unit)}")
    elif len(meanings) != 1:
        choices = ((name, meaning(parse(name))) for name in _USUAL[export.noun])
        raise export.ask("unit", f"In which unit is {first:g}, in column {column.label}?", choices)
    elif (unit := stated[0]) == Unit(1) and export.noun == PRICE:
        cause = f"column {column.label} names no currency, so {first:g} is whole money per kWh"
        export.tell(f"{cause}; for cents, give --price-unit ct/kWh")
    elif export.noun == READING and not (own or power_units_in(column.header)):
        export.tell(f"by its notes or labels, {first:g} is {meaning(unit)}")
    return replace(series, unit=unit, is_register=unit.is_energy and _is_register(series))


def _stated(series: Series) -> list[Unit]:
    """Those in the header, else in columns of labels, else in the notes."""
    export, column = series.export, series.figures.column
    few = [each for each in export.columns if len(each.distinct) < 4]
    labels = {cell: says(UNIT, each.header) for each in few for cell in each.distinct}
    notes = dict.fromkeys(export.notes, any(says(UNIT, note) for note in export.notes))
    if export.noun == PRICE:
        keyed = joined_unit([note.rpartition(": ")[2] for note in notes])
        places = [column.header], [*labels, joined_unit([*labels])], [*notes], [keyed]
    else:
        headers = [at for at in column.headers if not re.fullmatch(r"(?i)[\d.,' ]+[km]?wh?", at)]
        places = [" ".join(headers)], _of_power(labels), _of_power(notes), []
    found = ([unit for text in texts for unit in units_in(export.noun, text)] for texts in places)
    return next(filter(None, found), [])


def _of_power(texts: dict[str, bool]) -> list[str]:
    """A bare W is as likely a status or part of an address, unless it is said to be a unit."""
    usable = (text for text in texts if not _A_FIGURE.search(text))
    return [at if texts[at] else re.sub(r"(?i)(?<![(\[])\bw\b", "", at) for at in usable]


def _in_one_unit(series: Series, own: dict[str, Unit], unit: Unit) -> Series:
    """Each cell may have its own, as in 950 W and 1.2 kW."""
    cells, values = series.figures.column.cells, series.figures.values
    for row in np.flatnonzero(series.times.known & (np.abs(values) > 0)).tolist():
        if cells[row] not in own or own[cells[row]]._replace(divisor=unit.divisor) != unit:
            raise series.export.error(row, "this figure has no unit like those of the other rows")
    values = values * [unit.divisor / own.get(cell, unit).divisor for cell in cells]
    return replace(series, figures=series.figures._replace(values=values))


def _is_register(series: Series) -> bool:
    """Whether an energy is a running total. Unless `running_total` says so, it must never fall.

    A sunny morning only rises too, but from nothing and for less than a day.
    """
    export, (row, begin, end) = series.export, series.rows
    if told := export.request.settings.get("running_total"):
        return told.is_true()
    values = series.figures.values[row[begin.argsort(kind="stable")]]
    moves = np.diff(values := values[~np.isnan(values)])
    falls, days = np.flatnonzero(moves < 0), (end.max() - begin.min()) // DAY
    only_restarts = len(falls) <= days and (values[falls + 1] <= 0.1 * values[falls]).all()
    climbs = (moves > 0).sum() >= _LEAST_RISES * max(len(falls), 1)
    if not (only_restarts and climbs and (days or values[0] > moves.sum())):
        return False
    if len(falls):
        choices = ("true", "its differences count"), ("false", "each figure is one step's energy")
        question = "The energy climbs for hours, and then begins again. Is it a running total?"
        raise export.ask("running_total", question, choices)
    cause = "it only climbs, so it is read as a running total, by its differences"
    export.tell(f"{cause}; `running_total: true` confirms that, and `false` denies it")
    return True
