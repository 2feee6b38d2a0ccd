"""Market documents of IEC 62325, as ENTSO-E publishes prices.

A period has a start and a resolution, and its points count steps from 1. Under curve type A03 a
point holds until the next one, or until the period ends.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, NamedTuple

from touaco._model.errors import InputError, notice
from touaco.formats._files.question import Choice, Question
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._files.source import Source
from touaco.formats._standards.elements import text_at
from touaco.formats._tables.grid import Grid
from touaco.formats._yaml.node import Node

if TYPE_CHECKING:
    from touaco.formats._tables.markup import Element

_CONTRACTS = {"A01": "day-ahead", "A07": "intraday"}
_SEQUENCE = "classificationSequence_AttributeInstanceComponent.position"


class _Auction(NamedTuple):
    """Only periods that share the first three are joined. The main auction sorts first."""

    area: str
    contract: str
    sequence: int
    minutes: int

    @property
    def family(self) -> str:
        return f"{self.area} {_CONTRACTS.get(self.contract, self.contract)} {self.sequence}"

    @property
    def name(self) -> str:
        return f"{self.family} {self.minutes}min"


class _Point(NamedTuple):
    begin: datetime
    end: datetime
    price: str
    line: int


class _Period(NamedTuple):
    auction: _Auction
    file: str
    unit: str
    points: list[_Point]


def is_market_document(source: Source) -> bool:
    return source.is_markup and bool(re.search(r"<[\w.:-]+_MarketDocument\b", source.text[:5000]))


def entsoe_grids(sources: Sequence[Source], settings: Mapping[str, Node]) -> Iterator[Grid]:
    """The prices of one auction. Where it comes in two resolutions, the longer steps count."""
    periods = _chosen([period for source in sources for period in _periods(source)], settings)
    points: dict[tuple[str, str, str], list[_Point]] = defaultdict(list)
    taken: dict[int, list[tuple[datetime, datetime]]] = defaultdict(list)  # by resolution
    for auction, file, unit, own in sorted(periods, key=lambda each: -each.auction.minutes):
        begin, end = own[0].begin, own[-1].end
        longer = (span for minutes in taken if minutes > auction.minutes for span in taken[minutes])
        spans = [(low, high) for low, high in longer if low < end and begin < high]
        taken[auction.minutes].append((begin, end))
        if spans:
            notice(f"{file}: where {quote(auction.name)} meets longer steps, those are read")
        free = (
            at for at in own if not any(low <= at.begin and at.end <= high for low, high in spans)
        )
        points[file, unit, auction.area] += free
    for (file, unit, area), own in points.items():
        rows = [[at.begin.isoformat(), at.end.isoformat(), at.price, area] for at in own]
        header = ["start", "end", f"price.amount ({unit})", "area"]
        if rows:
            yield Grid(file, [header, *rows], [1, *(at.line for at in own)])


def _chosen(periods: Sequence[_Period], settings: Mapping[str, Node]) -> list[_Period]:
    """Those that `sheet` names, or else those of the main auction of the only area."""
    file, auctions = periods[0].file, sorted({each.auction for each in periods})
    if sheet := settings.get("sheet"):
        names = {item.text().casefold() for item in sheet.items()}
        named = [at for at in auctions if names & {at.name.casefold(), at.family.casefold()}]
        if named:
            return [each for each in periods if each.auction in named]
    elif "where" in settings and isinstance(area := settings["where"].at(("area",)).value, str):
        auctions = [each for each in auctions if each.area == area] or auctions
    main, families = auctions[0], list(dict.fromkeys(each.family for each in auctions))
    if sheet or main.area != auctions[-1].area:
        question = "Which area and auction is to be read?"
        raise Question("--price-sheet", question, list(map(Choice, families[:40])), file)
    if (main.contract, main.sequence) != ("A01", 1):
        notice(f"{file}: {quote(main.family)} is not the main day-ahead auction")
    if families[1:]:
        cause = f"reading {quote(main.family)}, and not {quote_all(families[1:], 10)}"
        notice(f"{file}: {cause}; `--price-sheet` names another")
    return [each for each in periods if each.auction.family == main.family]


def _periods(source: Source) -> list[_Period]:
    from touaco.formats._tables.markup import xml_elements

    found = []
    for series in xml_elements(source, "{*}TimeSeries"):
        per = text_at(series, "price_Measure_Unit.name") or text_at(
            series, "price_Measurement_Unit.name"
        )
        unit = f"{text_at(series, 'currency_Unit.name')}/{per}"
        for period in series.iterfind("{*}Period"):
            try:
                auction = _auction(series, period)
                holds = text_at(series, "curveType") == "A03"
                if points := list(_points(period, timedelta(minutes=auction.minutes), holds)):
                    found.append(_Period(auction, source.name, unit, points))
            except (ValueError, OverflowError) as error:
                cause, place = f"cannot read this period: {error}", f"line {period.sourceline}"
                raise InputError(cause, file=source.name, place=place) from None
    if not found:
        reason = next((text_at(each, "text") for each in xml_elements(source, "{*}Reason")), "")
        cause = "this market document holds no `price.amount`"
        raise InputError(cause + f"; it says {quote(reason)}" * bool(reason), file=source.name)
    return found


def _auction(series: "Element", period: "Element") -> _Auction:
    resolution = text_at(period, "resolution")
    if not (step := re.fullmatch(r"PT([1-9]\d{0,2})([MH])", resolution)):
        raise ValueError(f"the resolution {quote(resolution)} is not in minutes or hours")
    return _Auction(
        text_at(series, "in_Domain.mRID"),
        text_at(series, "contract_MarketAgreement.type") or "A01",
        int(text_at(series, _SEQUENCE) or 1),
        int(step[1]) * (60 if step[2] == "H" else 1),
    )


def _points(period: "Element", step: timedelta, holds: bool) -> Iterator[_Point]:
    start, end = (
        datetime.fromisoformat(text_at(period, "timeInterval", edge)) for edge in ("start", "end")
    )
    if not (start.tzinfo and end.tzinfo):
        raise ValueError("its times have no zone")
    points = sorted(
        (start + (int(text_at(point, "position")) - 1) * step, price, int(str(point.sourceline)))
        for point in period.iterfind("{*}Point")
        if (price := text_at(point, "price.amount"))
    )
    untils = [*(begin for begin, _, _ in points[1:]), end]
    for (begin, price, line), until in zip(points, untils, strict=False):
        if not start <= begin < end:
            raise ValueError(f"the point in line {line} lies outside it")
        yield _Point(begin, max(until, begin + step) if holds else begin + step, price, line)
