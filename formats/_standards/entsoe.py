"""Market documents of IEC 62325, as ENTSO-E publishes prices.

A period has a start and a resolution, and its points count steps from 1. Under curve type A03 a
point holds until the next one, or until the period ends.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from functools import cache
from typing import NamedTuple

from touaco._model.errors import InputError, notice
from touaco.formats._files.question import Question
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._files.source import Source
from touaco.formats._tables.grid import Grid
from touaco.formats._tables.markup import Element, line_of, text_at, xml_elements
from touaco.formats._yaml.keys import Fields

_CONTRACTS = {"A01": "day-ahead", "A07": "intraday"}
_SEQUENCE = "classificationSequence_AttributeInstanceComponent.position"


class _Period(NamedTuple):
    auction: str  # its area, contract and sequence; only periods that share these are joined
    minutes: int
    start: datetime
    end: datetime
    file: str
    unit: str
    points: list[tuple[datetime, datetime, str, int]]  # the begin, the end, the price and its line


def entsoe_grids(sources: Sequence[Source], settings: Fields) -> Iterator[Grid]:
    """The prices of one auction. Where it comes in two resolutions, the longer steps count."""
    periods = _chosen([period for source in sources for period in _periods(source)], settings)
    tables: dict[tuple[str, str], list[tuple[list[str], int]]] = defaultdict(list)
    longer = cache(lambda minutes: [each for each in periods if each.minutes > minutes])
    for auction, minutes, start, end, file, unit, points in periods:
        if taken := [each for each in longer(minutes) if each.start < end and start < each.end]:
            notice(f"{file}: where '{auction} {minutes}min' meets longer steps, those are read")
        for begin, until, price, line in points:
            if not (taken and any(each.start <= begin and until <= each.end for each in taken)):
                cells = [str(begin), str(until), price, auction.partition(" ")[0]]
                tables[file, unit].append((cells, line))
    for (file, unit), rows in tables.items():
        header = ["start", "end", f"price.amount ({unit})", "area"]
        yield Grid(file, [header, *(cells for cells, _ in rows)], [1, *(line for _, line in rows)])


def _chosen(periods: Sequence[_Period], settings: Fields) -> list[_Period]:
    """Those that `sheet` names, or else those of the main auction of the only area."""
    areas = settings["where"].pairs().get("area", []) if "where" in settings else []
    periods = [each for each in periods if each.auction.partition(" ")[0] in areas] or periods
    sheet = settings.get("sheet")
    names = {item.text().casefold() for item in sheet.items()} if sheet else set()
    spellings = (({at.auction, f"{at.auction} {at.minutes}min"}, at) for at in periods)
    if named := [at for own, at in spellings if names & set(map(str.casefold, own))]:
        return named
    auctions = sorted({at.auction for at in periods}, key=lambda at: (" day-ahead " not in at, at))
    file, main = periods[0].file, auctions[0]
    if sheet or len({auction.partition(" ")[0] for auction in auctions}) > 1:
        question = "Which area and auction is to be read?"
        raise Question("--price-sheet", question, [(at, "") for at in auctions[:40]], file)
    if not main.endswith(" day-ahead 1"):
        notice(f"{file}: {quote(main)} is not the main day-ahead auction")
    if auctions[1:]:
        cause = f"reading {quote(main)}, and not {quote_all(auctions[1:], 10)}"
        notice(f"{file}: {cause}; `--price-sheet` names another")
    return [each for each in periods if each.auction == main]


def _periods(source: Source) -> list[_Period]:
    found = []
    for series in xml_elements(source, "{*}TimeSeries"):
        for period in series.iterfind("{*}Period"):
            try:
                found.append(_period(series, period, source.name))
            except (ValueError, OverflowError) as error:
                cause, place = f"cannot read this period: {error}", f"line {period.sourceline}"
                raise InputError(cause, file=source.name, place=place) from None
    if not (priced := [each for each in found if each.points]):
        reason = next((text_at(each, "text") for each in xml_elements(source, "{*}Reason")), "")
        cause = "this market document holds no `price.amount`"
        raise InputError(cause + f"; it says {quote(reason)}" * bool(reason), file=source.name)
    return priced


def _period(series: Element, period: Element, file: str) -> _Period:
    resolution = text_at(period, "resolution")
    if not (found := re.fullmatch(r"PT([1-9]\d{0,2})([MH])", resolution)):
        raise ValueError(f"the resolution {quote(resolution)} is not in minutes or hours")
    step = timedelta(minutes=(minutes := int(found[1]) * (60 if found[2] == "H" else 1)))
    edges = (text_at(period, "timeInterval", edge) for edge in ("start", "end"))
    start, end = map(datetime.fromisoformat, edges)
    points = sorted(
        (int(at.findtext("{*}position", "")), price, line_of(at))
        for at in period.iterchildren("{*}Point")
        if (price := at.findtext("{*}price.amount", "").strip())
    )
    begins = [start + (position - 1) * step for position, _, _ in points]
    if not (start.tzinfo and end.tzinfo and all(start <= begin < end for begin in begins)):
        raise ValueError("its times have no zone, or a point lies outside it")
    area, holds = text_at(series, "in_Domain.mRID"), text_at(series, "curveType") == "A03"
    per = "".join(text_at(series, f"price_{name}_Unit.name") for name in ("Measure", "Measurement"))
    unit, rows = f"{text_at(series, 'currency_Unit.name')}/{per}", []
    for (_, price, line), begin, following in zip(points, begins, [*begins[1:], end], strict=False):
        until = max(following, begin + step) if holds else begin + step
        rows.append((begin, until, price, line))
    contract = text_at(series, "contract_MarketAgreement.type") or "A01"
    auction = f"{area} {_CONTRACTS.get(contract, contract)} {int(text_at(series, _SEQUENCE) or 1)}"
    return _Period(auction, minutes, start, end, file, unit, rows)
