"""The plan to keep, as rows and as batches."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from touaco._model.clock import describe_moment, seconds
from touaco._model.errors import InputError
from touaco._model.front import EarlierPeaks, Schedule
from touaco._model.instance import Instance
from touaco._model.marks import is_mark
from touaco._model.steps import JobStep, StepKey
from touaco._verify.facts import facts_of
from touaco._verify.placements import Placement, rows_of
from touaco._verify.stand_ins import oven_of

Rows = Sequence[Placement]
_NAMES_SHOWN = 3


@dataclass(frozen=True)
class KeptPlan:
    """Its rows, and what else its file says: the fill of each step's batch, and earlier peaks."""

    rows: Rows
    fills: Mapping[StepKey, float] = field(default_factory=dict)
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


def batches_by_oven(instance: Instance, rows: Rows) -> dict[str, list[list[Placement]]]:
    """The rows of each batch, in the order of their start. A mark is a batch of its own."""
    batches = defaultdict(list)
    for row in rows:
        batches[oven_of(instance, row), seconds(row.start), not is_mark(row.job)].append(row)
    ovens = defaultdict(list)
    for place in sorted(batches):
        ovens[place[0]].append(batches[place])
    return ovens


def listed_steps(instance: Instance, batch: Rows) -> list[JobStep]:
    """Those of its rows that are still in the table."""
    return [step for row in batch if (step := facts_of(instance).find(row.key))]


def listed_length(instance: Instance, batch: Rows) -> float:
    """Unless its end is reported, as long as its steps in the table take."""
    if batch[0].actual_end is not None:
        return batch[0].actual_end - batch[0].start
    oven = oven_of(instance, batch[0])
    return max((step.duration_on(oven) for step in listed_steps(instance, batch)), default=0)


def stated_end(batch: Rows) -> float | None:
    return max((row.end for row in batch if row.end is not None), default=None)


def named(jobs: Sequence[str]) -> str:
    more = f" and {len(jobs) - _NAMES_SHOWN:,} more" * (len(jobs) > _NAMES_SHOWN)
    return ", ".join(map(repr, jobs[:_NAMES_SHOWN])) + more


def describe_batch(instance: Instance, batch: Rows) -> str:
    jobs, begin = [row.job for row in batch], describe_moment(instance.start, batch[0].start)
    return f"the batch of {named(jobs)} on {oven_of(instance, batch[0])!r} from {begin}"


def question(cause: str) -> InputError:
    """For what neither the plan nor the instance tells. The `cause` says how to settle it."""
    return InputError(cause, ("keep",))
