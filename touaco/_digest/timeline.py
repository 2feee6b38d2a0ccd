"""What lies between and behind the batches on a time line. Times are hours."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from touaco._model.arrays import Floats
from touaco._model.clock import HOUR, seconds
from touaco._model.instance import Instance
from touaco._model.periods import periods_of
from touaco._verify.check import Audit
from touaco._verify.ledger import Item
from touaco._verify.metering import Metering
from touaco._verify.times import NEVER

_STATES = {
    Item.WARM_UPS: "warm-up",
    Item.IDLING: "idle",
    Item.STANDBY: "standby",
    Item.COOL_DOWNS: "cool-down",
    Item.SETUPS: "set-up",
}


class Stretch(NamedTuple):
    machine: int
    begin: float
    end: float


def last_hour(found: Audit) -> float:
    """With the last cool-down."""
    return max(int(each.end.max(initial=1)) for each in found.ledger.charges) / HOUR


def replanned_at(found: Audit) -> float | None:
    return None if (second := found.ledger.batches.now) == -NEVER else second / HOUR


def _stretches_of(item: Item, found: Audit) -> list[Stretch]:
    """Only a set-up may take no time."""
    own = [(at.machine, at.begin, at.end) for at in found.ledger.charges if at.item == item]
    rows = np.hstack([np.zeros((3, 0), np.int64), *own]).T.tolist()
    timed = [Stretch(oven, begin / HOUR, end / HOUR) for oven, begin, end in rows if begin < end]
    if item != Item.SETUPS:
        return timed
    # Its fee is booked at its end.
    ends = {(each.machine, each.end) for each in timed}
    fees = (Stretch(oven, end / HOUR, end / HOUR) for oven, _, end in rows)
    return timed + [each for each in fees if (each.machine, each.end) not in ends]


def changeovers(found: Audit) -> list[Stretch]:
    """Only between two batches."""
    batches = found.ledger.batches
    runs = (batches.machine[~batches.is_mark], batches.end[~batches.is_mark])
    return [
        Stretch(oven, end / HOUR, (end + pause) / HOUR)
        for (oven, end), (following, _) in pairwise(np.transpose(runs).tolist())
        if following == oven and (pause := int(batches.facts.least_pause[oven]))
    ]


def oven_states(found: Audit) -> dict[str, list[Stretch]]:
    """What the ovens do between their batches, by the name of each state."""
    batches = found.ledger.batches
    rows = np.array([batches.machine, batches.end, batches.unload]).T.tolist()
    waits = [Stretch(oven, end / HOUR, unload / HOUR) for oven, end, unload in rows if end < unload]
    states = {name: _stretches_of(item, found) for item, name in _STATES.items()}
    return states | {"waits to be unloaded": waits}


def down_times(found: Audit, hours: float) -> list[Stretch]:
    facts = found.ledger.batches.facts
    return [
        Stretch(machine, begin, end)
        for machine in range(len(facts.instance.machines))
        for begin, end in (facts.down.of(machine, seconds(hours)).T / HOUR).tolist()
        if begin < hours and end > 0
    ]


def unstaffed(instance: Instance, hours: float) -> list[tuple[float, float]]:
    if instance.start is None or not instance.staffed:
        return []
    staffed = periods_of(instance.staffed, instance.start, seconds(hours)).T / HOUR
    edges = [0.0, *staffed.ravel().tolist(), seconds(hours) / HOUR]
    return [(begin, end) for begin, end in zip(edges[::2], edges[1::2], strict=True) if begin < end]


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


def paid_peaks(metering: Metering) -> dict[str, Floats]:
    """By the charge's name and by interval, with NaN outside its hours."""
    levels: dict[str, Floats] = {}
    for demand in (peak.demand for peak in metering.peaks):
        level = levels.setdefault(demand.name, np.full(len(metering.load), np.nan))
        level[demand.intervals] = demand.paid_peak
    return levels
