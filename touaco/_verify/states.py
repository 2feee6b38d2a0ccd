"""Where a plan has brought each oven at `Batches.now`. Times are seconds."""

from dataclasses import dataclass, replace

import numpy as np

from touaco._model.arrays import Flags
from touaco._verify.cheapest import READY
from touaco._verify.ledger import Ledger
from touaco._verify.times import NEVER


@dataclass(frozen=True)
class State:
    """What has begun runs to its end. From `since`, the oven is ready or at rest.

    An oven that is merely waiting goes on from the next point of the grid, or when it goes down.
    """

    last: int | None  # the last batch that has begun
    ended: int
    since: int
    is_off: bool  # with no cool-down in this pause
    # The pause after that batch, as far as it has begun.
    rest: int = READY
    rest_start: int | None = None
    warm_up_start: int | None = None
    setting_up: int | None = None  # for this batch
    is_spent: bool = False  # time ends before it could cool down, so it does that as a fact

    @property
    def is_resting(self) -> bool:
        return self.rest != READY and self.warm_up_start is None


def has_happened(ledger: Ledger) -> Flags:
    """By batch: those that have begun, and the marks that switch a resting oven off.

    Such a mark counts only before a later batch. An oven's last one leaves its rest open.
    """
    batches = ledger.batches
    begin = batches.start if ledger.pauses is None else ledger.pauses.rest_start
    is_settled = batches.switches_off & ~batches.from_off & np.roll(batches.follows, -1)
    return np.where(is_settled, begin, batches.start) < batches.now


def states_at_now(ledger: Ledger) -> list[State]:
    """By machine, for a ledger of one plan."""
    facts, states = ledger.batches.facts, []
    for machine in range(len(facts.machine_index)):
        state = _state(ledger, machine)
        is_busy = state.since > ledger.batches.now
        since = state.since if is_busy else state.since + -state.since % facts.slot
        down = facts.off.of(machine, since)[0]
        since = int(down[down >= state.since].min(initial=since))
        cooled = since + int(facts.rests.cool_down[facts.rests.first[machine]])
        priced = int(facts.billing.prices(max(cooled, 1)).edges[-1])
        is_spent = cooled > min(facts.horizon, priced, *facts.load_ends.values())
        states.append(replace(state, since=since, is_spent=is_spent and not state.is_resting))
    return states


def open_from(states: list[State]) -> list[int]:
    """By machine: the moment from which a replan decides what it draws."""
    return [NEVER if each.is_spent else each.since for each in states]


def _state(ledger: Ledger, machine: int) -> State:
    batches, pauses, rests = ledger.batches, ledger.pauses, ledger.batches.facts.rests
    own, now = np.flatnonzero(batches.machine == machine), batches.now
    is_past = has_happened(ledger)[own]
    begun, coming = own[is_past], own[~is_past]
    last = int(begun[-1]) if len(begun) else None
    ended = 0 if last is None else int(batches.end[last])
    is_off = bool(rests.starts_off[machine] if last is None else batches.switches_off[last])
    since = int(batches.end[begun].max(initial=max(now, 0)))
    state = State(last, ended, since, is_off, 0 if is_off else READY)
    if ended >= now or pauses is None:
        return state
    if not len(coming):
        if is_off or not rests.count[machine]:
            return state
        cooled = ended + int(rests.cool_down[rests.first[machine]])
        return replace(state, since=max(since, cooled), rest=0, rest_start=ended)
    at = int(coming[0])
    if pauses.rest[at] != READY and (is_off or pauses.rest_start[at] < now):
        rest_start = None if is_off else int(pauses.rest_start[at])
        state = replace(state, rest=int(pauses.rest[at]), rest_start=rest_start)
        since = max(since, int(pauses.cooled[at]))
        if pauses.warm_up_start[at] >= now:
            return replace(state, since=since)
        state = replace(state, warm_up_start=int(pauses.warm_up_start[at]))
        since = max(since, int(pauses.warmed[at]))
    if since <= batches.start[at] and max(ended, pauses.warmed[at]) <= pauses.end[at] < now:
        return replace(state, since=int(batches.start[at]), setting_up=at)
    return replace(state, since=since)
