"""The pause before each batch, with its rest and its set-up, and their rules."""

from typing import Any

import numpy as np

from touaco._model.arrays import Flags, Floats, Longs
from touaco._model.clock import describe_slot
from touaco._verify.batches import Batches, Faults, meeting, those
from touaco._verify.cheapest import Chooser
from touaco._verify.ovens import READY, REST_FIELDS
from touaco._verify.timeline import NEVER, Prices, to_hours


class Pauses:
    """By batch, in seconds.

    From `begin` the oven is ready, cools down from `rest_start`, rests from `cooled`, warms up from
    `warm_up_start`, is ready from `warmed`, and is set up from `end` until its batch starts.
    """

    def __init__(self, batches: Batches, by_row: Longs | None, prices: Prices) -> None:
        """`by_row` has the `REST_FIELDS` of the batches' rows, as far as they are stated."""
        self.batches, facts, machine = batches, batches.facts, batches.machine
        self.begin = np.where(batches.follows, np.roll(batches.end, 1), 0)
        self.are_stated, unstated = by_row is not None, np.full((3, len(machine)), NEVER)
        stated, self._misstated = (unstated, []) if by_row is None else _by_batch(batches, by_row)
        stated[0, facts.rests.count[machine] == 0] = READY
        stated[0, batches.from_off] = 0
        stated[2, batches.switches_off] = batches.start[batches.switches_off]
        setup, self.setup_cost = self._setups(stated)
        self.end = batches.start - setup
        self.was_open = self._is_open(stated)
        for each in np.unique(machine[self.was_open]).tolist():
            at = np.flatnonzero(self.was_open & (machine == each))
            stated[:, at] = Chooser(facts, prices, each).choose(
                self.begin[at], self.end[at], batches.from_off[at], stated[:, at]
            )
        self.has_no_room = self._is_open(stated) & (stated[1:] == NEVER).all(axis=0)
        self._lay_out(stated)

    def _setups(self, stated: Longs) -> tuple[Longs, Floats]:
        """Durations and costs. After an unknown family, a plan is trusted to leave enough time."""
        batches, facts = self.batches, self.batches.facts
        earlier = batches.last_with_family()
        before = np.where(earlier < 0, -1, batches.family[earlier])
        setup, cost = facts.setups.between(batches.machine, before, batches.family)
        is_due = batches.has_family & ~(batches.is_mark[earlier] & (before == batches.family))
        if (is_guess := before == facts.setups.unknown_family).any():
            warms_up = (stated[0] != NEVER) & (stated[0] != READY) & (stated[2] != NEVER)
            row = facts.rests.first[batches.machine] + stated[0] * warms_up
            warmed = stated[2] + facts.rests.warm_up[row]
            room = (batches.start - np.where(warms_up, warmed, self.begin)).clip(0)
            is_due &= ~(is_guess & (room == 0) & (setup > 0))
            setup = np.where(is_guess, np.minimum(setup, room), setup)
        return setup * is_due, cost * is_due

    def _is_open(self, stated: Longs) -> Flags:
        rest, rest_start, warm_up_start = stated
        lacks_a_time = (warm_up_start == NEVER) | (rest_start == NEVER) & ~self.batches.from_off
        is_open: Flags = (rest == NEVER) | (rest != READY) & lacks_a_time
        return is_open

    def _lay_out(self, stated: Longs) -> None:
        """What is still open fits nowhere. It takes the whole pause, and the rules then say why."""
        rests, (rest, rest_start, warm_up_start) = self.batches.facts.rests, stated
        self.rest = np.where(rest == NEVER, 0, rest)
        self.row = rests.first[self.batches.machine] + self.rest.clip(0)
        is_resting = self.rest != READY
        cooling = rests.cool_down[self.row] * is_resting * ~self.batches.from_off
        warming = rests.warm_up[self.row] * is_resting
        warming *= ~self.batches.switches_off
        self.rest_start = np.where(rest_start == NEVER, self.begin, rest_start)
        self.cooled = self.rest_start + cooling
        latest = np.where(is_resting, self.end - warming, self.begin)
        self.warm_up_start = np.where(warm_up_start == NEVER, latest, warm_up_start)
        # A replan's mark may stand where a breakdown cut the warm-up short.
        cut = np.where(self.batches.is_mark & self.batches.is_fact, self.batches.start, NEVER)
        self.warmed = np.minimum(self.warm_up_start + warming, cut)

    def as_stated(self) -> tuple[list[Any], ...]:
        """The `REST_FIELDS` of each `Batch`."""
        batches, is_resting = self.batches, self.rest != READY
        return (
            list(map(batches.facts.rest_name, batches.machine.tolist(), self.rest.tolist())),
            to_hours(self.rest_start, is_resting & ~batches.from_off),
            to_hours(self.warm_up_start, is_resting & ~batches.switches_off),
        )

    def faults(self) -> Faults:
        """A pause that is too short for its set-up, or is no pause at all, has no further fault.

        Nor has a part that began before `now`, for a batch that is still to come.
        """
        batches, facts, when = self.batches, self.batches.facts, self.batches.facts.when
        yield from self._misstated
        for at, batch in those(batches, (self.end < self.begin) & (self.begin <= batches.start)):
            setup, room = map(describe_slot, batches.start[at] - [self.end[at], self.begin[at]])
            yield at, f"{batch} needs a set-up of {setup}, but the pause leaves {room} before it"
        is_resting = (self.rest != READY) & (self.begin <= self.end)
        needed = self.cooled - self.rest_start + self.warmed - self.warm_up_start
        for at, batch in those(batches, is_resting & self.has_no_room):
            least, room = map(describe_slot, (needed[at], self.end[at] - self.begin[at]))
            why = f"the pause leaves {room} before it"
            if facts.down.between(batches.machine[at], self.begin[at], self.end[at]):
                why += ", with down time in it, after which the oven is cold unless it `stays_hot`"
            yield at, f"{batch} needs {least} for the oven to rest and warm up, but {why}"
        is_timed = is_resting & ~self.has_no_room
        for what, begin, limit, earliest in (
            ("the rest before", self.rest_start, "is free", self.begin),
            ("the warm-up for", self.warm_up_start, "has gone to rest", self.cooled),
        ):
            for at, batch in those(batches, is_timed & (begin < earliest) & self._counts(begin)):
                early = f"before the oven {limit}, at {when(earliest[at])}"
                yield at, f"{what} {batch} begins at {when(begin[at])}, {early}"
        for at, batch in those(batches, is_timed & (self.warmed > self.end)):
            late = f"but the oven must be ready for it at {when(self.end[at])}"
            yield at, f"the warm-up for {batch} ends at {when(self.warmed[at])}, {late}"
        warmed = np.where(is_timed, self.warmed, self.warm_up_start)
        for what, begin, end in (
            ("set-up", self.end, batches.start),
            ("warm-up", self.warm_up_start, warmed),
        ):
            for at, batch, span in meeting(batches, facts.down, begin, end, self._counts(begin)):
                yield at, f"the {what} for {batch} runs while the machine is down, {span}"
        yield from self._hot_while_down()

    def _hot_while_down(self) -> Faults:
        """Ready before the rest, in a standby, or ready after the warm-up. It is named once."""
        batches, faults = self.batches, {}
        standby_end = np.where(self.rest > 0, self.warm_up_start, self.rest_start)
        for begin, end in ((self.warmed, self.end), (self.begin, standby_end)):
            begin = np.where(batches.is_fact, begin, begin.clip(max(batches.now, 0)))
            for at, batch, span in meeting(
                batches, batches.facts.off, begin, end, ~self.has_no_room
            ):
                stays = f"before {batch}, the oven stays hot while it is down, {span}"
                faults[at] = f"{stays}; it is off then, unless that has `stays_hot`"
        return iter(faults.items())

    def _counts(self, begin: Longs) -> Flags:
        return self.batches.is_fact | (begin >= self.batches.now)


def _by_batch(batches: Batches, by_row: Longs) -> tuple[Longs, list[tuple[int, str]]]:
    """The stated rests, and their faults. What no oven could ever do counts as not stated."""
    stated = np.minimum.reduceat(by_row, batches.first, axis=1)
    differs = (by_row != NEVER) & (by_row != stated[:, batches.of])
    is_split = np.logical_or.reduceat(differs, batches.first, axis=1)
    faults = [
        (at, f"the rows of {batch} disagree on its {field}")
        for field, broken in zip(REST_FIELDS, is_split, strict=True)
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
