"""From the files of a market to its prices: describe them, and read them as described."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, tzinfo

from touaco._model.errors import InputError
from touaco._model.tariff import Market
from touaco.formats._describe.series.asking import Settings
from touaco.formats._describe.series.columns import matches
from touaco.formats._describe.series.describe import describe_series
from touaco.formats._describe.series.parts import File
from touaco.formats._describe.series.rows import names_rows
from touaco.formats._describe.series.units import price_unit
from touaco.formats._files.source import Source
from touaco.formats._series.curve import Description, Rows, join_rows
from touaco.formats._series.export import PRICE
from touaco.formats._standards.entsoe import entsoe_grids, is_market_document
from touaco.formats._tables.read import read_grids
from touaco.formats._values.moments import date_order
from touaco.formats._values.money import Unit, parse_price, parse_unit


@dataclass(frozen=True)
class PriceReading:
    """Each is the setting that reads the same, or is empty where none does or is needed."""

    column: str
    dates: str
    sheet: str
    unit: str
    timezone: str
    stamps: str
    has_offsets: bool


def read_market(
    sources: Iterable[Source], settings: Settings, plant: tzinfo | None, day: date | None
) -> tuple[Market, tuple[PriceReading, ...]]:
    """`plant` is the plant's zone, and `day` that of the plan's start, where they are known."""
    fee = settings["add"].read(parse_price) if "add" in settings else 0
    parts, readings, currencies = [], [], {}
    for series in describe_series(_files(sources, settings), settings, PRICE, plant, day):
        unit, rows = price_unit(series, settings.get("unit")), series.stamps.intervals
        parts.append(Rows(series, rows, series.figures.values[rows.row] / unit.divisor + fee))
        readings.append(_reading(series, unit, settings))
        if unit.currency:
            currencies[unit.currency] = f"{series.export.file} in {unit.currency}"
    if len(currencies) > 1:
        raise InputError(f"the prices are in several currencies: {', '.join(currencies.values())}")
    return join_rows(parts), tuple(readings)


def _files(sources: Iterable[Source], settings: Settings) -> Iterator[File]:
    """ENTSO-E's documents come last, since one series is chosen among them all."""
    documents = []
    for source in sources:
        if is_market_document(source):
            documents.append(source)
        else:
            yield source.name, read_grids(source)
    if documents:
        yield from ((grid.file, [grid]) for grid in entsoe_grids(documents, settings))


def _reading(series: Description, unit: Unit, settings: Settings) -> PriceReading:
    export, column, stamps = series.export, series.figures.column, series.stamps
    by_rows = "column" in settings and names_rows(export, settings["column"].text())
    return PriceReading(
        column=column.title if matches(export, column.title) == [column] and not by_rows else "",
        dates=date_order(series.columns.date.distinct[:100], series.day_first),
        sheet=export.grids[0].sheet,
        unit=_unit_name(unit),
        timezone=str(stamps.zone) if series.has_own_zone and not stamps.times.has_offsets else "",
        stamps="" if stamps.times.are_periods else "end" if stamps.mark_ends else "start",
        has_offsets=stamps.times.has_offsets,
    )


def _unit_name(unit: Unit) -> str:
    for money in (unit.currency, unit.money):
        for name in (f"{money}/kWh", f"{money}/MWh"):
            with suppress(InputError):
                if parse_unit(name).divisor == unit.divisor and (money or not unit.money):
                    return name.lstrip("/")
    return ""
