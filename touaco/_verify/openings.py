"""Where a plan has brought each oven at `Batches.now`."""

import numpy as np

from touaco._model.arrays import Flags
from touaco._model.clock import HOUR
from touaco._model.marks import Opening
from touaco._verify.ledger import Ledger
from touaco._verify.ovens import READY
from touaco._verify.timeline import NEVER


def has_happened(ledger: Ledger) -> Flags:
    """By batch: those that have begun, and the marks that switch a resting oven off.

    Such a mark counts only before a later batch. An oven's last one leaves its rest open.
    """
    batches = ledger.batches
    begin = batches.start if ledger.pauses is None else ledger.pauses.rest_start
    is_settled = batches.switches_off & ~batches.from_off & np.roll(batches.follows, -1)
    return np.where(is_settled, begin, batches.start) < batches.now


def opening_of(ledger: Ledger, machine: int) -> Opening:
    """For a ledger of one plan. What has begun runs to its end. Times are seconds.

    An oven that is merely waiting goes on from the next point of the grid, or when it goes down.
    """
    batches, pauses, facts = ledger.batches, ledger.pauses, ledger.batches.facts
    oven, now, own = facts.instance.machines[machine], batches.now, batches.machine == machine
    begun, coming = (np.flatnonzero(own & (has_happened(ledger) == at)) for at in (True, False))
    ended = int(batches.end[begun[-1]]) if len(begun) else 0
    is_off = batches.switches_off[begun[-1]] if len(begun) else facts.rests.starts_off[machine]
    busy = int(batches.end[begun].max(initial=max(now, 0)))
    cooling = int(facts.rests.cool_down[facts.rests.first[machine]])

    # The pause after the last batch, as far as it has begun, and the batch that it is set up for.
    rest, rest_start, warm_up_start, awaited = 0 if is_off else READY, None, None, None
    if ended < now and not len(coming) and oven.warm_up and not is_off:
        rest, rest_start, busy = 0, ended, max(busy, ended + cooling)
    elif ended < now and len(coming) and pauses:
        at = int(coming[0])
        if pauses.rest[at] != READY and (is_off or pauses.rest_start[at] < now):
            rest, rest_start = int(pauses.rest[at]), None if is_off else int(pauses.rest_start[at])
            busy = max(busy, int(pauses.cooled[at]))
            if pauses.warm_up_start[at] < now:
                warm_up_start = int(pauses.warm_up_start[at])
                busy = max(busy, int(pauses.warmed[at]))
        is_ready = (rest == READY or warm_up_start is not None) and busy <= batches.start[at]
        if is_ready and max(ended, pauses.warmed[at]) <= pauses.end[at] < now:
            busy, awaited = int(batches.start[at]), at
    is_resting = rest != READY and warm_up_start is None

    since = busy if busy > now else busy + -busy % facts.slot
    down = facts.off.of(machine, since)[0]
    since = int(down[down >= busy].min(initial=since))
    last_moments = facts.last_moments(int(facts.prices(max(since + cooling, 1)).edges[-1]))
    started = own & (batches.start < now)
    free = batches.end[started & ~batches.is_mark].max(initial=-NEVER) + facts.least_pause[machine]
    families = np.flatnonzero(started & batches.has_family).tolist()
    latest = awaited if awaited is not None or not families else families[-1]
    if is_resting:
        needs_mark = not is_off and (rest, rest_start) != (0, ended)
    else:
        needs_mark = (oven.warm_up is not None and since > ended) or awaited is not None
    return Opening(
        machine=oven.name,
        since=since / HOUR,
        first_start=max(int(free + -free % facts.slot), since) / HOUR,
        resting=rest if is_resting else None,
        family=oven.last_family if latest is None else batches.steps_of(latest)[0].family,
        is_set_up=latest is not None and (latest == awaited or batches.is_mark[latest]),
        setup_end=None if awaited is None else busy / HOUR,
        rest=facts.rest_name(machine, rest),
        rest_start=None if rest_start is None else rest_start / HOUR,
        warm_up_start=None if warm_up_start is None else warm_up_start / HOUR,
        needs_mark=needs_mark,
        is_spent=since + cooling > min(last_moments.values()) and not is_resting,
    )
