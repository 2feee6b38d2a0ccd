"""What a plan says of the pause before each batch: rows of rest, rest_start and warm_up_start."""

import numpy as np

from touaco._model.arrays import Longs
from touaco._verify.batches import Batches, those
from touaco._verify.ovens import READY
from touaco._verify.placements import Placement
from touaco._verify.times import NEVER, to_seconds

_FIELDS = ("rest", "rest_start", "warm_up_start")


def rests_in(batches: Batches, rows: list[Placement]) -> tuple[Longs | None, list[tuple[int, str]]]:
    """As `stated_rests`. Where no machine has a warm-up, the rests mean nothing."""
    if not batches.facts.has_rests:
        return None, []
    names = (batches.facts.rests.names[machine] for machine in batches.machine[batches.of].tolist())
    numbers = [_number(row.rest, own) for row, own in zip(rows, names, strict=True)]
    times = (to_seconds(getattr(row, field) for row in rows) for field in _FIELDS[1:])
    return stated_rests(batches, np.array([numbers, *times], np.int64))


def _number(rest: str | None, names: list[str]) -> int:
    """Case and spaces count only where they tell two names apart. An unknown name comes last."""
    if rest is None or rest in names:
        return NEVER if rest is None else names.index(rest)
    typed = rest.strip().casefold()
    alike = [at for at, name in enumerate(names) if name.strip().casefold() == typed]
    return alike[0] if len(alike) == 1 else READY if typed in ("", "ready") else len(names)


def stated_rests(batches: Batches, by_row: Longs) -> tuple[Longs, list[tuple[int, str]]]:
    """By batch, and the faults. What no oven could do at any time counts as not stated."""
    stated = np.minimum.reduceat(by_row, batches.first, axis=1)
    differs = (by_row != NEVER) & (by_row != stated[:, batches.of])
    is_split = np.logical_or.reduceat(differs, batches.first, axis=1)
    faults = [
        (at, f"the rows of {batch} disagree on its {field}")
        for field, broken in zip(_FIELDS, is_split, strict=True)
        for at, batch in those(batches, broken)
    ]
    stated[:, is_split.any(axis=0)] = NEVER

    rest, rest_start, _ = stated
    count, from_off = batches.facts.rests.count[batches.machine], batches.from_off
    is_named, is_timed = rest != NEVER, (stated[1:] != NEVER).any(axis=0)
    starts_off = "is the first on a machine that starts off, so"
    impossible = {
        "follows a rest that its machine does not have": (
            is_named & ((rest >= count) | (rest < READY)) | is_timed & (count == 0)
        ),
        f"{starts_off} its rest must be 'off'": from_off & is_named & (rest != 0),
        f"{starts_off} it can have no rest_start": from_off & (rest_start != NEVER),
        "has a rest_start or a warm_up_start, but no rest": (rest == READY) & is_timed,
    }
    void = np.zeros(len(rest), bool)
    for cause, broken in impossible.items():
        faults += [(at, f"{batch} {cause}") for at, batch in those(batches, broken & ~void)]
        void |= broken
    stated[:, void] = NEVER
    return stated, faults
