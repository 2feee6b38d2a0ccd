"""How a price file was read, in the words of its settings."""

from contextlib import suppress
from dataclasses import dataclass

from touaco._model.errors import InputError
from touaco.formats._market.export import Export
from touaco.formats._market.prices import Prices
from touaco.formats._market.stamps import Stamps
from touaco.formats._money import Unit, parse_unit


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

    @classmethod
    def of(cls, export: Export, stamps: Stamps, prices: Prices) -> "PriceReading":
        title, has_offsets = prices.column.title, stamps.times.has_offsets
        return cls(
            column=title
            if not export.is_named and export.matches(title) == [prices.column]
            else "",
            dates=stamps.date_order,
            sheet=export.grid.sheet,
            unit=_unit_name(prices.unit),
            timezone=str(stamps.zone) if stamps.zone and not has_offsets else "",
            stamps="" if stamps.times.are_periods else "end" if stamps.mark_ends else "start",
            has_offsets=has_offsets,
        )


def _unit_name(unit: Unit) -> str:
    for money in (unit.currency, unit.money):
        for name in (f"{money}/kWh", f"{money}/MWh"):
            with suppress(InputError):
                if parse_unit(name).divisor == unit.divisor and (money or not unit.money):
                    return name.lstrip("/")
    return ""
