"""The plan to keep."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from touaco._model.clock import seconds
from touaco._model.errors import InputError
from touaco._model.front import EarlierPeaks, Schedule
from touaco._model.instance import Instance
from touaco._model.job_ids import aborted_job
from touaco._model.marks import is_mark
from touaco._model.steps import StepKey
from touaco._verify.placements import Placement, rows_of
from touaco._verify.stated import Rows, StatedBatch, stated_batches

Fills = Mapping[StepKey, float]


@dataclass(frozen=True)
class KeptPlan:
    """Its rows, and what else its file says: the fill of each step's batch, and earlier peaks."""

    rows: Rows
    fills: Fills = field(default_factory=dict)
    earlier_peaks: EarlierPeaks = ()
    origins: Sequence[str] = ()  # by row, its place in the file

    @classmethod
    def of(cls, keep: Schedule | Iterable[Placement]) -> "KeptPlan":
        if not isinstance(keep, Schedule):
            return cls(rows_of(keep, "keep"))
        fills = {key: batch.fill for batch in keep.batches for key in batch.keys}
        return cls(rows_of(keep), fills, keep.earlier_peaks)


def has_begun(row: Placement, now: float) -> bool:
    return seconds(row.start) < seconds(now)


def question(cause: str) -> InputError:
    """For what neither the plan nor the instance tells. The `cause` says how to settle it."""
    return InputError(cause, ("keep",))


def loads_in(instance: Instance, rows: Rows) -> list[StatedBatch]:
    """Its batches, but for the marks and the runs that a breakdown cut short."""
    loads = (row for row in rows if not (is_mark(row.job) or aborted_job(row.job)))
    return stated_batches(instance, loads)


def without_pause(row: Placement) -> Placement:
    return replace(row, rest=None, rest_start=None, warm_up_start=None)
