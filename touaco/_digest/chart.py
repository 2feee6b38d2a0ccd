"""The shapes of a plan's Gantt chart, which a picture and the page both draw.

It has three panels: the prices, a lane for each oven, and a site's load. Times are hours. The
lanes are 1 high, and count downwards from 0. No two kinds of shape differ by their colour alone.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from touaco._digest.batches import NumberedBatch
from touaco._model.arrays import Floats, Longs
from touaco._model.clock import HOUR, periods_of, seconds
from touaco._model.instance import Instance
from touaco._model.tariff import assumed_prices, price_curve
from touaco._verify.check import Audit
from touaco._verify.ledger import Item
from touaco._verify.metering import Metering

PRICES, LANES, SITE = range(3)
HALF_BAR = 0.38  # of a lane's height
Box = tuple[float, float, float, float, float]  # begin, end, floor, and the top at either end
Shares = tuple[float, float, float]  # the last three of these, as shares of a bar's height

_INK, _GREY, _RED = "#1c2733", "#7b8794", "#b3261e"
_FAMILY_COLOURS = "#0072b2", "#d55e00", "#009e73", "#b0508a", "#a67400", "#3a93c4"
_FAMILY_PATTERNS = "", "/", ".", "\\", "|", "-"
_DRAWS: dict[Item, tuple[str, str, Shares]] = {
    Item.WARM_UPS: ("warm-up", "#b2182b", (0, 0, 0.55)),
    Item.IDLING: ("idle", "#d9b800", (0, 0.35, 0.35)),
    Item.STANDBY: ("standby", "#8c6d31", (0, 0.12, 0.12)),
    Item.COOL_DOWNS: ("cool-down", "#2b4c9b", (0, 0.55, 0)),
    Item.SETUPS: ("set-up", "#762a83", (0, 0.85, 0.85)),
}
_DASHES = (6, 3), (1.5, 2), (12, 3), (3, 6)
_MOST_STEPS = 40_000  # of a curve: a year of quarter-hours


class Layer(NamedTuple):
    """Shapes of one look: `boxes`, a staircase or `marks`. A `name` gives it an entry in the key.

    A staircase has the `values` between its `edges`, and a gap for None. It is filled from zero,
    or from the staircase before it if it `is_stacked`.
    """

    panel: int
    name: str = ""
    fill: str = ""
    line: str = ""
    width: float = 1
    dash: tuple[float, ...] = ()
    pattern: tuple[str, ...] = ()  # a sign such as "/", and its colour
    boxes: Sequence[Box] = ()
    state: Shares | None = None  # of the boxes, if they are what an oven does between batches
    edges: Sequence[float] = ()
    values: Sequence[float | None] = ()
    is_stacked: bool = False
    sign: str = ""
    marks: Sequence[tuple[float, float]] = ()


def last_hour(found: Audit) -> float:
    """With the last cool-down."""
    return int(found.ledger.end.max(initial=1)) / HOUR


def layers_of(found: Audit, loads: Sequence[NumberedBatch]) -> list[Layer]:
    """In the order of drawing, and without those that are empty."""
    end = seconds(last_hour(found))
    layers = [*_prices(found.instance, end), *_closed(found, end), *_bars(loads), *_states(found)]
    late = [(at.end, _box(at.lane, 0, 0)[-1]) for at in loads if at.late_jobs]
    layers.append(Layer(LANES, "late job", _RED, sign="✖", marks=late))
    layers += _site(found.metering, end) if found.metering else ()
    return [each for each in layers if each.boxes or each.edges or each.marks]


def _prices(instance: Instance, end: int) -> Iterator[Layer]:
    curve = price_curve(instance.tariff, instance.start, end)
    if assumed := assumed_prices(instance.tariff, instance.start, end):
        low, high = float(curve.prices.min(initial=0)), float(curve.prices.max(initial=0))
        ground = [(assumed[0] / HOUR, end / HOUR, low, high, high)]
        yield Layer(PRICES, "assumed prices", "#ffffff", pattern=(".", _GREY), boxes=ground)
    yield _stairs(Layer(PRICES, "", "#56637222", _INK), curve.edges, curve.prices)


def _closed(found: Audit, end: int) -> Iterator[Layer]:
    instance, down = found.instance, found.ledger.batches.facts.down
    if instance.staffed:
        edges = np.array([0, *periods_of(instance.staffed, instance.start, end).T.ravel(), end])
        floor, nights = len(instance.machines) - 0.5, (edges.reshape(-1, 2) / HOUR).tolist()
        boxes = [(begin, until, floor, -0.5, -0.5) for begin, until in nights if begin < until]
        yield Layer(LANES, "not staffed", "#1c273316", boxes=boxes)
    spans = [
        (lane, begin, until)
        for lane in range(len(instance.machines))
        for begin, until in down.of(lane, end).T.tolist()
        if begin < end and until > 0
    ]
    yield _state("down", "#e3e6ea", (-0.1, 1.1, 1.1), spans)._replace(pattern=("x", _GREY))


def _bars(loads: Sequence[NumberedBatch]) -> Iterator[Layer]:
    """A bar is filled as high as its load. Families get their own looks, if there are enough."""
    families = sorted({load.programme for load in loads})
    groups = [("batch, filled as high as its load", loads)]
    if any(families) and len(families) <= len(_FAMILY_COLOURS):
        groups = [
            (name or "no family", [at for at in loads if at.programme == name]) for name in families
        ]
    for (name, own), colour, sign in zip(groups, _FAMILY_COLOURS, _FAMILY_PATTERNS, strict=False):
        whole = [_box(at.lane, at.start, at.end) for at in own]
        full = [_box(at.lane, at.start, at.end, (0, *[min(at.fill, 1)] * 2)) for at in own]
        pattern = (sign, _tint(colour, 0.55)) if sign else ()
        yield Layer(LANES, fill="#ffffff", boxes=whole)
        yield Layer(LANES, name, _tint(colour, 0.27), pattern=pattern, boxes=full)
        yield Layer(LANES, line=colour, boxes=whole)


def _states(found: Audit) -> Iterator[Layer]:
    """An oven that is off shows nothing."""
    ledger, batches = found.ledger, found.ledger.batches
    runs = np.array([batches.machine, batches.end, batches.unload])[:, ~batches.is_mark].T.tolist()
    changeovers = [
        (lane, end, end + pause)
        for (lane, end, _), (following, _, _) in pairwise(runs)
        if following == lane and (pause := int(batches.facts.least_pause[lane]))
    ]
    yield _state("changeover", _GREY, (0.42, 0.58, 0.58), changeovers)
    for item, look in _DRAWS.items():
        spans = np.array([ledger.machine, ledger.begin, ledger.end]).T[ledger.of(item)].tolist()
        timed = [span for span in spans if span[1] < span[2]]
        if item != Item.SETUPS:
            yield _state(*look, timed)
        else:  # One that takes no time has only its fee, and shows as a line.
            ends = {(lane, end) for lane, _, end in timed}
            fees = [span for span in spans if (span[0], span[2]) not in ends]
            yield _state(*look, timed + fees)._replace(line=look[1])
    waits = [span for span in runs if span[1] < span[2]]
    yield _state("waits to be unloaded", "#1b7837", (0.88, 1, 1), waits)


def _site(metering: Metering, end: int) -> Iterator[Layer]:
    meter, limit = metering.meter, metering.meter.site.max_power
    edges = meter.edges[: np.searchsorted(meter.edges[:-1], end) + 1]
    base = "base load less generation" if meter.site.generation else "base load"
    yield _stairs(Layer(SITE, base, "#d3d8de", _GREY, 0.6), edges, meter.base)
    ovens = Layer(SITE, "the ovens on top", "#6fa9d2", "#0b67a5", 0.8, is_stacked=True)
    yield _stairs(ovens, edges, metering.load)
    if limit is not None:
        rows = np.array([meter.edges[:-1] / HOUR, meter.edges[1:] / HOUR, metering.load])
        excess = rows[:, metering.passes_limit].T.tolist()
        over = [(begin, until, limit, load, load) for begin, until, load in excess]
        yield Layer(SITE, "over the limit", "#f3b9b5", pattern=("x", _RED), boxes=over)
        name = f"limit, {limit:.10g} kW"
        yield Layer(SITE, name, "", _RED, 2, edges=[0, end / HOUR], values=[limit])
    levels: dict[str, Floats] = defaultdict(lambda: np.full(len(metering.load), np.nan))
    for peak in metering.peaks:
        levels[peak.demand.name][peak.demand.intervals] = peak.demand.paid_peak
    for at, (name, level) in enumerate(levels.items()):
        told = f"already paid: {name}" if len(levels) <= len(_DASHES) else "already paid" * (not at)
        dash = _DASHES[at * (len(levels) <= len(_DASHES))]
        yield _stairs(Layer(SITE, told, "", _INK, 1.2, dash), edges, level)
    peaks = [(at.begin / HOUR, round(at.power, 2)) for at in metering.peaks if at.begin < end]
    yield Layer(SITE, "peak", _INK, sign="▼", marks=peaks)


def _state(name: str, colour: str, shares: Shares, spans: Iterable[Sequence[int]]) -> Layer:
    """Each span is a lane, and two moments in seconds."""
    boxes = [_box(lane, begin / HOUR, end / HOUR, shares) for lane, begin, end in spans]
    return Layer(LANES, name, colour, boxes=boxes, state=shares)


def _box(lane: int, begin: float, end: float, shares: Sequence[float] = (0, 1, 1)) -> Box:
    floor, first, last = (round(lane + HALF_BAR * (1 - 2 * share), 3) for share in shares)
    return round(begin, 6), round(end, 6), floor, first, last


def _stairs(look: Layer, edges: Longs, values: Floats) -> Layer:
    """Of too many steps, each group shows its highest."""
    firsts = np.arange(0, len(edges) - 1, -(-(len(edges) - 1) // _MOST_STEPS))
    highest = np.fmax.reduceat(values[: len(edges) - 1], firsts)
    turns = np.diff(np.nan_to_num(highest, nan=-1e300), prepend=np.inf) != 0
    if len(firsts) < len(edges) - 1:
        look = look._replace(name=f"{look.name or 'price'}: a step is the highest of several")
    return look._replace(
        edges=(np.append(edges[firsts[turns]], edges[-1]) / HOUR).round(6).tolist(),
        values=[None if math.isnan(at) else float(f"{at:.5g}") for at in highest[turns].tolist()],
    )


def _tint(colour: str, strength: float) -> str:
    parts = bytes.fromhex(colour[1:])
    return "#" + bytes(round(255 - strength * (255 - part)) for part in parts).hex()


def short_names(names: list[str], most: int) -> list[str]:
    """In about so many letters. Names that would then look alike keep the words that differ."""
    short = [name if len(name) <= most else f"{name[: most - 5]}…{name[-4:]}" for name in names]
    words = [re.findall(r"\d+|[^\W\d_]+", name) for name in names]

    def distinct(at: int) -> str:
        alike = [set(own) for own, label in zip(words, short, strict=True) if label == short[at]]
        own = " ".join(word for word in words[at] if not all(word in each for each in alike))
        return f"{names[at][:3]}… {own}" if own else names[at] if alike[1:] else short[at]

    labels = [distinct(at) for at in range(len(names))]
    return labels if len(set(labels)) == len(labels) else names
