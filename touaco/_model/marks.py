"""How a replan takes an oven over, and its marks: rows that take no time and hold no job.

A pause belongs to the batch after it. Where a replan takes that batch away from an oven that was
already waiting for it, a mark stands in its place, and bears the pause that has happened.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from touaco._model.front import Batch

NO_LOAD = "(no load)"  # the oven is ready
SWITCHED_OFF = "(switched off)"  # its rest ends without a warm-up
UNKNOWN_FAMILY = "(not known)"  # of a batch whose jobs have all left the table
_SET_UP = re.compile(r"\(no load: (.*)\)", re.DOTALL)


def set_up_mark(family: str) -> str:
    """The oven is ready, and set up for this family."""
    return f"(no load: {family})"


def marked_family(name: str) -> str | None:
    found = _SET_UP.fullmatch(name)
    return found[1] if found else None


def is_mark(name: str) -> bool:
    return name in (NO_LOAD, SWITCHED_OFF) or marked_family(name) is not None


@dataclass(frozen=True, kw_only=True)
class Opening:
    """The state in which a replan takes an oven over, at the hour `since`."""

    machine: str
    since: float
    first_start: float  # of a batch, once the changeover has passed
    resting: int | None  # 0 is off, k the k-th standby, and None ready
    family: str | None
    is_set_up: bool  # for that family, with no batch of it since
    setup_end: float | None  # if the set-up is still under way at `now`
    # The pause under way, in the words of a `Batch`.
    rest: str | None
    rest_start: float | None
    warm_up_start: float | None
    needs_mark: bool  # otherwise that pause is just what an oven does after its last batch
    is_spent: bool  # it cannot cool down before time ends, and so takes no batch

    def marks(self) -> list[Batch]:
        """They bear the pause up to `since`."""
        if self.resting is not None:
            return [self._with_pause(self._mark(SWITCHED_OFF, self.since))]
        waited = self._mark(NO_LOAD, self.since)
        if self.setup_end is None:
            return [self._with_pause(waited)]
        set_up = self._with_pause(self._mark(set_up_mark(self.family or ""), self.setup_end))
        return [set_up, waited] if self.setup_end < self.since else [set_up]

    def continued(self, batches: Sequence[Batch]) -> list[Batch]:
        """The oven's new batches, planned from `since`. The first bears the pause, if it can."""
        if not batches:
            return self.marks() if self.needs_mark else []
        first, *later = batches
        if self.resting is not None:
            return [replace(first, rest=self.rest, rest_start=self.rest_start), *later]
        if self.setup_end is None and not self.rest:
            return [first, *later]
        is_awaited = (first.start, first.family) == (self.setup_end, self.family)
        if not first.rest and (self.setup_end is None or is_awaited):
            return [self._with_pause(first), *later]
        return [self.marks()[0], first, *later]

    def _mark(self, name: str, at: float) -> Batch:
        return Batch(self.machine, at, at, (name,), 0, 0, self.rest and "")

    def _with_pause(self, batch: Batch) -> Batch:
        times = self.rest_start, self.warm_up_start
        return replace(batch, rest=self.rest, rest_start=times[0], warm_up_start=times[1])
