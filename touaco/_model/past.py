"""What has happened by the time of a replan, and how a new plan joins it. Times are hours."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from touaco._model.front import Batch, EarlierPeaks, Schedule
from touaco._model.instance import Instance
from touaco._model.marks import NO_LOAD, SWITCHED_OFF, set_up_mark


@dataclass(frozen=True, kw_only=True)
class Opening:
    """The state in which a replan takes an oven over, at `since`."""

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


@dataclass(frozen=True)
class Past:
    instance: Instance  # with stand-ins for the jobs that are done, and for the marks
    now: float
    kept: tuple[Batch, ...]
    openings: tuple[Opening, ...]  # by machine
    earlier_peaks: EarlierPeaks  # which the instance already counts
    cost: float = 0  # up to the openings

    @property
    def makespan(self) -> float:
        return max((each.end for each in self.kept if each.end > each.start), default=0)

    def continued(self, batches: Sequence[Batch]) -> Schedule:
        """With these new batches, which are in order of their start. It is yet to be priced."""
        own: dict[str, list[Batch]] = {each.machine: [] for each in self.openings}
        for batch in batches:
            own[batch.machine].append(batch)
        new = (batch for each in self.openings for batch in each.continued(own[each.machine]))
        return Schedule(0, 0, (*self.kept, *new), self.now, self.earlier_peaks)
