"""From the files of a market to its prices."""

from collections.abc import Iterable
from datetime import date, tzinfo

from touaco._model.errors import InputError, notice
from touaco._model.tariff import Market
from touaco.formats._files.source import Source, located
from touaco.formats._market.columns import named_column, price_column, says_price
from touaco.formats._market.export import PRICE, Export, Settings, Subject
from touaco.formats._market.overlay import overlay
from touaco.formats._market.parts import find_exports
from touaco.formats._market.prices import Prices, read_prices
from touaco.formats._market.side_by_side import require_one_table
from touaco.formats._market.stamps import Stamps, read_stamps
from touaco.formats._market.steps import join_steps
from touaco.formats._market.summary import PriceReading
from touaco.formats._market.summer_time import in_true_time
from touaco.formats._tables.grid import paused_collector


def read_market(
    sources: Iterable[Source], settings: Settings, plant: tzinfo | None, day: date | None
) -> tuple[Market, tuple[PriceReading, ...]]:
    """`plant` is the plant's zone, and `day` that of the plan's start, where they are known."""
    markets, readings = [], []
    currencies: dict[str, str] = {}
    with paused_collector():
        exports = find_exports(sources, settings, Subject(PRICE, says_price))
    for export in exports:
        with located(export.grid.file):
            market, currency, reading = _read(export, settings, plant, day)
        markets.append(market)
        readings.append(reading)
        currencies |= {currency: f"{market.file} in {currency}"} if currency else {}
    if len(currencies) > 1:
        raise InputError(f"the prices are in several currencies: {', '.join(currencies.values())}")
    return overlay(markets, PRICE) if len(markets) > 1 else markets[0], tuple(readings)


def _read(
    export: Export, settings: Settings, plant: tzinfo | None, day: date | None
) -> tuple[Market, str, PriceReading]:
    stamps = read_stamps(export, settings, plant, day)
    if "column" in settings and not export.is_named:
        column = named_column(export, stamps.columns, settings["column"])
    else:
        column = price_column(export, stamps.columns, has_unit="unit" in settings)
    if column in stamps.shown:
        raise InputError(f"{column.label} holds no prices")
    require_one_table(export, stamps, column, plant)
    prices = read_prices(export, column, settings)
    market = on_time_line(export, stamps, prices, plant, day)
    return market, prices.unit.currency, PriceReading.of(export, stamps, prices)


def on_time_line(
    export: Export, stamps: Stamps, prices: Prices, plant: tzinfo | None, day: date | None
) -> Market:
    """A step for each row, and for each gap between two."""
    if stamps.mark_ends is None:
        raise _start_or_end(export, stamps)
    if plant is None and day is not None and (stamps.zone or stamps.times.has_offsets):
        raise InputError(
            f"the {export.noun}s are stamped in a known zone, but the start is in none: "
            "give the plant's as `timezone:` beside `start:`, or --timezone"
        )
    if stamps.zone is not None and stamps.zone_is_from_notes:
        notice(f"{export.grid.file}: its notes put the stamps in {stamps.zone}")
    intervals = in_true_time(export, stamps, prices, plant)
    return join_steps(export, stamps, prices, intervals)


def _start_or_end(export: Export, stamps: Stamps) -> InputError:
    cause = "the stamps run from just after midnight to midnight, so they may mark each step's end"
    first = stamps.text(int(stamps.times.known.argmax()))
    choices = f"end reads the {export.noun} up to {first}", "start reads it from then on"
    return export.needs("stamps", cause, choices)
