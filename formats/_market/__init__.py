"""One reader for every market's price export.

`layout` finds the rows; `stamps` reads their times, and `instants` puts those on the world's
clock; `prices` finds the column and its unit; `steps` joins them into a curve.
"""

from collections.abc import Mapping
from datetime import UTC, tzinfo

from touaco._model.errors import InputError, notice
from touaco._model.tariff import Market
from touaco.formats._market.export import Export
from touaco.formats._market.instants import place_stamps
from touaco.formats._market.layout import find_export
from touaco.formats._market.prices import read_prices
from touaco.formats._market.stamps import Stamps, read_stamps
from touaco.formats._market.steps import join_steps
from touaco.formats._node import Node
from touaco.formats._text import Source, located, quote, quote_all


def read_market(source: Source, settings: Mapping[str, Node], plant: tzinfo | None) -> Market:
    """`settings` are the keys beside `file:`. `plant` is the plant's zone, if it is known."""
    with located(source.name):
        export = find_export(source, settings.get("sheet"))
        if "where" in settings:
            export = _select(export, settings["where"])
        stamps = read_stamps(export, settings)
        prices = read_prices(export, stamps, settings)
        if stamps.mark_ends is None:
            cause = "the stamps run from just after midnight to midnight, so they may mark the end"
            raise export.needs("stamps", "end", f"{cause} of each step, or its start")
        intervals = place_stamps(stamps, prices.given, _zone(export, stamps, plant), source.name)
        return join_steps(export, stamps, prices, intervals)


def _select(export: Export, where: Node) -> Export:
    if not isinstance(where.value, dict):
        raise where.error("where takes columns and their values, as in {Area: DK2}")
    for name, node in where.value.items():
        column = export.column(Node(name, node.file, node.line, "where"))
        wanted = node.text().strip().casefold()
        rows = [row for row, cell in enumerate(column.cells) if cell.casefold() == wanted]
        if not rows:
            cause = f"no row of {export.grid.file} has {quote(node.text())} in {column.label}"
            raise node.error(f"{cause}; the choices are {quote_all(column.distinct)}")
        export = export.only(rows)
    return export


def _zone(export: Export, stamps: Stamps, plant: tzinfo | None) -> tzinfo:
    if plant is None and (stamps.zone is not None or stamps.times.has_offsets):
        raise InputError(
            "the prices are stamped in a known zone, but the start is in none: "
            "give the plant's as `timezone:` beside `start:`, or --timezone"
        )
    if stamps.zone is not None and stamps.zone_is_from_notes:
        notice(f"{export.grid.file}: its notes put the stamps in {stamps.zone}")
    return stamps.zone or plant or UTC
