"""All that one plan or many draw and pay, stretch by stretch. Times are seconds."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from touaco._model.arrays import Floats, Longs
from touaco._model.clock import HOUR
from touaco._verify.batches import Batches
from touaco._verify.pauses import Pauses
from touaco._verify.times import NEVER

NO_BATCH = -1


class Item(StrEnum):
    RUNS = "runs"
    IDLING = "idling"
    STANDBY = "standby"
    WARM_UPS = "warm-ups"
    COOL_DOWNS = "cool-downs"
    SETUPS = "set-ups"
    LATE_FEES = "late fees"


@dataclass(frozen=True)
class Charges:
    """Stretches of one item, each at one power. `gross` is `cost` at prices made positive."""

    item: Item
    plan: Longs
    machine: Longs
    batch: Longs
    begin: Longs
    end: Longs
    power: Floats
    cost: Floats
    gross: Floats


class Ledger:
    """`stated` holds the rests by batch, as far as they are stated."""

    def __init__(self, batches: Batches, stated: Longs | None, plans: int = 1) -> None:
        self.batches, self.plans = batches, plans
        facts = batches.facts
        plan, machine, batch, begin, end = self._last_cool_downs(plans)
        self.needed = int(max(batches.end.max(initial=1), end.max(initial=1)))
        self.prices = facts.prices(self.needed)
        self.priced_until = int(self.prices.edges[-1])
        self.charges = list(self._runs())
        self.pauses: Pauses | None = None
        if facts.has_pauses:
            stated = np.full((3, len(batches.end)), NEVER) if stated is None else stated
            self.pauses = Pauses(batches, stated, self.prices)
            self.charges += self._paused(self.pauses)
        power = facts.rests.cool_down_power[facts.rests.first[machine]]
        cost, gross = power * self.prices.between(begin, end)
        self.cooling_off = Charges(
            Item.COOL_DOWNS, plan, machine, batch, begin, end, power, cost, gross
        )
        self.late_rows, self.lateness, self.fees = self._late()
        late = batches.of[self.late_rows]
        self.charges += [self.cooling_off, self._fees(Item.LATE_FEES, late, self.fees)]

    def faults(self) -> Iterator[tuple[int, int, str, bool]]:
        """Between and after the batches: the plan, the moment, a sentence, and if it is a fact."""
        batches, facts, last = self.batches, self.batches.facts, self.cooling_off
        for at, fault in self.pauses.faults() if self.pauses else ():
            yield batches.plan[at], batches.start[at], fault, batches.is_fact[at]
        what, limit = min(facts.last_moments(self.priced_until).items(), key=lambda each: each[1])
        is_fact = np.append(batches.is_fact, batches.now != -NEVER)[last.batch]
        for at in np.flatnonzero((last.begin <= limit) & (limit < last.end)).tolist():
            name = facts.instance.machines[last.machine[at]].name
            ends = f"ends at {facts.when(last.end[at])}, {what} at {facts.when(limit)}"
            yield (
                last.plan[at],
                last.begin[at],
                f"the last cool-down of {name!r} {ends}",
                is_fact[at],
            )

    def _runs(self) -> Iterator[Charges]:
        """The first step of every batch, then the second of those that reach it, and so on."""
        batches, steps = self.batches, self.batches.facts.powers
        at, begin = np.arange(len(batches.start)), batches.start
        step = steps.first(batches.machine, batches.family)
        while len(at):
            end = np.minimum(batches.start[at] + steps.end[step], batches.end[at])
            yield self._drawn(Item.RUNS, at, begin, end, steps.power[step])
            goes_on = end < batches.end[at]
            at, begin, step = at[goes_on], end[goes_on], step[goes_on] + 1

    def _paused(self, pauses: Pauses) -> Iterator[Charges]:
        batches, rests, row = self.batches, self.batches.facts.rests, pauses.row
        idle, is_heated = rests.idle_power[batches.machine], rests.count[batches.machine] > 0
        parts = (
            (Item.IDLING, pauses.rest_start, idle, is_heated),
            (Item.COOL_DOWNS, pauses.cooled, rests.cool_down_power[row], True),
            (Item.STANDBY, pauses.warm_up_start, rests.power[row], pauses.rest > 0),
            (Item.WARM_UPS, pauses.warmed, rests.warm_up_power[row], True),
            (Item.IDLING, pauses.end, idle, is_heated),
            (Item.SETUPS, batches.start, idle, True),
        )
        begin = pauses.begin
        for item, until, power, counts in parts:
            end = np.maximum(begin, np.minimum(until, batches.start))  # no second is billed twice
            at = np.flatnonzero(counts & (begin < end))
            yield self._drawn(item, at, begin[at], end[at], power[at])
            begin = end
        at = np.flatnonzero(pauses.setup_cost * (batches.start >= 0))
        yield self._fees(Item.SETUPS, at, pauses.setup_cost[at])

    def _last_cool_downs(self, plans: int) -> Longs:
        """Rows of plan, machine, batch, begin and end. An unused oven that starts warm has one."""
        batches, rests = self.batches, self.batches.facts.rests
        cooling = rests.cool_down[rests.first]
        if not cooling.any():
            return np.zeros((5, 0), np.int64)
        last = np.full((plans, len(cooling)), NO_BATCH)
        at = np.flatnonzero(~np.roll(batches.follows, -1))
        last[batches.plan[at], batches.machine[at]] = at
        is_off = np.where(
            last == NO_BATCH, rests.starts_off, np.append(batches.switches_off, 0)[last]
        )
        plan, machine = np.nonzero((cooling > 0) & (is_off == 0))
        batch = last[plan, machine]
        begin = np.append(batches.end, 0)[batch]
        return np.array([plan, machine, batch, begin.clip(0), (begin + cooling[machine]).clip(0)])

    def _late(self) -> tuple[Longs, Longs, Floats]:
        """The rows whose jobs may be late and are; by how much; and their fees."""
        batches, facts = self.batches, self.batches.facts
        rows = np.flatnonzero(facts.may_be_late[batches.step])
        lateness = batches.unload[batches.of[rows]] - facts.due[batches.step[rows]]
        rows, lateness = rows[lateness > 0], lateness[lateness > 0]
        fee, per_hour = facts.late_fees[:, batches.step[rows]]
        return rows, lateness, fee + per_hour * (lateness / HOUR)

    def _drawn(self, item: Item, at: Longs, begin: Longs, end: Longs, power: Floats) -> Charges:
        """The bill begins at time 0."""
        plan, machine = self.batches.plan[at], self.batches.machine[at]
        begin, end = begin.clip(0), end.clip(0)
        cost, gross = power * self.prices.between(begin, end)
        return Charges(item, plan, machine, at, begin, end, power, cost, gross)

    def _fees(self, item: Item, at: Longs, fees: Floats) -> Charges:
        """Money that takes neither time nor power."""
        batches = self.batches
        plan, machine, start = batches.plan[at], batches.machine[at], batches.start[at]
        return Charges(item, plan, machine, at, start, start, np.zeros(len(at)), fees, fees)
