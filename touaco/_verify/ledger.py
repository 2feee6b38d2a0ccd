"""All that one plan or many draw and pay, stretch by stretch. Times are seconds."""

from collections.abc import Iterable, Iterator
from enum import StrEnum
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from touaco._model.arrays import Flags, Floats, Longs
from touaco._model.clock import HOUR
from touaco._model.instance import Instance
from touaco._verify.batches import Batches
from touaco._verify.facts import facts_of
from touaco._verify.pauses import Pauses
from touaco._verify.rules import cannot_have_run, faults_of
from touaco._verify.timeline import NEVER

_NO_BATCH = -1
_Charges = tuple[Any, ...]  # columns of item, plan, machine, batch, begin, end, power and fee


class Item(StrEnum):
    RUNS = "runs"
    IDLING = "idling"
    STANDBY = "standby"
    WARM_UPS = "warm-ups"
    COOL_DOWNS = "cool-downs"
    SETUPS = "set-ups"
    LATE_FEES = "late fees"


_NUMBERS = {item: number for number, item in enumerate(Item)}


class Fault(NamedTuple):
    plan: int
    moment: int
    sentence: str
    is_excused: bool  # It lies in the past, and a plant can have committed it.


class Ledger:
    """Its columns are by charge: a stretch of one item at one power, or a fee, which takes no time.

    The bill begins at time 0. `gross` is the `cost` with every price made positive. The ovens' last
    cool-downs are the charges `cooling_off`. `rests` are those that the batches' rows state.
    """

    def __init__(self, batches: Batches, rests: Longs | None, plans: int = 1) -> None:
        self.batches, self.plans, facts = batches, plans, batches.facts
        last = self._last_cool_downs()
        self.needed = int(max(batches.end.max(initial=1), last[5].max(initial=1)))
        self.prices = facts.prices(self.needed)
        self.pauses = Pauses(batches, rests, self.prices) if facts.has_pauses else None
        self.late_rows, self.lateness, self.fees = self._late()
        parts = [*self._runs(), *(self._paused(self.pauses) if self.pauses else ())]
        parts += [self._fees(Item.LATE_FEES, batches.of[self.late_rows], self.fees), last]
        columns = map(np.concatenate, zip(*parts, strict=True))
        self._item, self.plan, self.machine, self.batch, begin, end, self.power, fee = columns
        self.begin, self.end = begin.clip(0), end.clip(0)
        self.cost, self.gross = fee + self.power * self.prices.between(self.begin, self.end)
        self.cooling_off = np.arange(len(fee) - len(last[0]), len(fee))

    def of(self, item: Item) -> Flags:
        return np.asarray(self._item == _NUMBERS[item])

    def faults(self, more: Iterable[tuple[int, str]] = ()) -> Iterator[Fault]:
        """Of every rule but the site's limit, after `more` faults of its batches."""
        batches, facts, priced_until = self.batches, self.batches.facts, int(self.prices.edges[-1])
        is_excused = batches.is_fact & ~cannot_have_run(batches)
        paused = self.pauses.faults() if self.pauses else ()
        for at, fault in chain(more, faults_of(batches, priced_until), paused):
            yield Fault(batches.plan[at], batches.start[at], fault, is_excused[at])
        what, limit = min(facts.last_moments(priced_until).items(), key=lambda each: each[1])
        is_fact, last = np.append(batches.is_fact, batches.now != -NEVER), self.cooling_off
        for at in last[(self.begin[last] <= limit) & (limit < self.end[last])].tolist():
            name, end = facts.instance.machines[self.machine[at]].name, facts.when(self.end[at])
            fault = f"the last cool-down of {name!r} ends at {end}, {what} at {facts.when(limit)}"
            yield Fault(self.plan[at], self.begin[at], fault, is_fact[self.batch[at]])

    def _runs(self) -> Iterator[_Charges]:
        """The first step of every batch, then the second of those that reach it, and so on."""
        batches, steps = self.batches, self.batches.facts.powers
        at, begin = np.arange(len(batches.start)), batches.start
        step = steps.first(batches.machine, batches.family)
        while len(at):
            end = np.minimum(batches.start[at] + steps.end[step], batches.end[at])
            yield self._drawn(Item.RUNS, at, begin, end, steps.power[step])
            goes_on = end < batches.end[at]
            at, begin, step = at[goes_on], end[goes_on], step[goes_on] + 1

    def _paused(self, pauses: Pauses) -> Iterator[_Charges]:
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

    def _last_cool_downs(self) -> _Charges:
        """An unused oven that starts warm has one too."""
        batches, rests = self.batches, self.batches.facts.rests
        cooling, power = rests.cool_down[rests.first], rests.cool_down_power[rests.first]
        last = np.full((self.plans, len(cooling)), _NO_BATCH)
        at = np.flatnonzero(~np.roll(batches.follows, -1))
        last[batches.plan[at], batches.machine[at]] = at
        is_off = np.where(last < 0, rests.starts_off, np.append(batches.switches_off, 0)[last])
        plan, machine = np.nonzero((cooling > 0) & (is_off == 0))
        batch, item = last[plan, machine], np.full_like(plan, _NUMBERS[Item.COOL_DOWNS])
        begin = np.append(batches.end, 0)[batch]
        return item, plan, machine, batch, begin, begin + cooling[machine], power[machine], 0 * plan

    def _late(self) -> tuple[Longs, Longs, Floats]:
        """The rows whose jobs may be late and are; by how much; and their fees."""
        batches, facts = self.batches, self.batches.facts
        rows = np.flatnonzero(facts.may_be_late[batches.step])
        lateness = batches.unload[batches.of[rows]] - facts.due[batches.step[rows]]
        rows, lateness = rows[lateness > 0], lateness[lateness > 0]
        fee, per_hour = facts.late_fees[:, batches.step[rows]]
        return rows, lateness, fee + per_hour * (lateness / HOUR)

    def _drawn(self, item: Item, at: Longs, begin: Longs, end: Longs, power: Floats) -> _Charges:
        plan, machine = self.batches.plan[at], self.batches.machine[at]
        return np.full_like(at, _NUMBERS[item]), plan, machine, at, begin, end, power, 0 * power

    def _fees(self, item: Item, at: Longs, fees: Floats) -> _Charges:
        start = self.batches.start[at]
        return *self._drawn(item, at, start, start, 0 * fees)[:-1], fees


def ledger_of(instance: Instance, machine: Longs, start: Longs, rests: Longs | None) -> Ledger:
    """Of a solver's plans, as arrays by plan and step, so each step is planned once.

    The `rests` have three numbers there: the rest before its batch (-1 none, 0 off, k the k-th
    standby), rest_start and warm_up_start (-1 for none). Without them, the cheapest are chosen.
    """
    plan, step = np.indices(machine.shape).reshape(2, -1)
    batches = Batches(facts_of(instance), plan, step, machine.ravel(), start.ravel())
    if rests is not None:
        rests = rests.reshape(-1, 3)[batches.order].T.astype(np.int64)
        rests[1:][rests[1:] == -1] = NEVER
    return Ledger(batches, rests, len(machine))
