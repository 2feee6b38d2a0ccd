"""`solve --keep`: reads the old plan, and says what the new one changes."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from touaco import Front, InputError, Instance, Point, Schedule
from touaco._digest.changes import OldLoads
from touaco._digest.notes import moment
from touaco._digest.sheet import run_sheet
from touaco._digest.tasks import job_list
from touaco._history.past import Past
from touaco._history.plan import KeptPlan
from touaco._history.read import read_past
from touaco._model.clock import describe_moment
from touaco._model.steps import StepKey
from touaco._verify.check import audit
from touaco.cli._console.messages import counted
from touaco.cli._console.tables import amount, percent
from touaco.cli._plans.others import on_todays_clock, only_plan
from touaco.cli._views.bill import worsenings
from touaco.formats._files.source import located
from touaco.formats._results.placements import earlier_peaks_in
from touaco.formats._tables.table import Table
from touaco.formats._values.moments import parse_moment
from touaco.formats._values.numbers import parse_number

_NAMED, _LOADS_SHOWN = 4, 12


def require_both(source: str, keep: str | None, now: str | None, **others: str | None) -> None:
    if keep is not None and now is None:
        raise InputError("--keep needs --now, such as '2024-03-27 09:00', or `now` for the present")
    for name, value in {"now": now, **others}.items():
        if value is not None and keep is None:
            flag = f"--{name.replace('_', '-')}"
            raise InputError(f"{flag} needs --keep, the plan whose begun batches stay")
    if source == keep == "-":
        raise InputError("only one of INSTANCE and --keep can be standard input")


@dataclass(frozen=True)
class Replanning:
    instance: Instance
    past: Past
    loads: OldLoads

    @classmethod
    def read(cls, instance: Instance, keep: str, now: str, encoding: str | None) -> "Replanning":
        with located("--now"):
            hours = parse_moment(now, instance.start, begins=True)
        table = only_plan(keep, encoding)
        plan = _kept_plan(table, instance)
        with located(table.file):
            past = read_past(instance, plan, hours)
        return cls(instance, past, OldLoads(instance, past.planned))

    def changes(self, front: Front) -> Iterator[str]:
        """Of the cheapest point by the old plan's end, or else of the fastest."""
        old = self.past.verdict
        at = max(sum(point.makespan <= old.makespan for point in front.points) - 1, 0)
        point = front.points[at]
        which = f"point {at + 1}" if len(front.points) > 1 else "the new plan"
        yield f"replanned from {self._when(self.past.now)}; {which} against the old plan:"
        with warnings.catch_warnings(action="ignore"):  # `solve` has given these notices.
            found = audit(self.instance, schedule := point.schedule())
        lines = (*self._jobs(schedule), *self._figures(point))
        lines += tuple(worsenings(found.verdict, old, self.instance.start))
        yield from (f"  {label:<8}{text}" for label, text in lines)
        changed = [task for task in run_sheet(found, self.loads) if task.change]
        for oven, own in groupby(changed[:_LOADS_SHOWN], lambda load: load.oven):
            yield f"changes in {oven}:"
            for load in own:
                jobs, when = job_list(load.jobs), moment(load.time or load.hours)
                yield f"  {when}, batch {load.batch} ({jobs}): {load.change}"
        if more := len(changed[_LOADS_SHOWN:]):
            yield f"and {counted(more, 'more load')}; `pick --replaces` marks all on the run sheet"

    def _jobs(self, schedule: Schedule) -> Iterator[tuple[str, str]]:
        listed, old = dict.fromkeys(step.key for step in self.instance.steps), self.loads.place_of
        kept = {key: at for at in self.past.kept for key in at.keys if key in old}
        batches = len(set(map(id, kept.values())))
        yield "kept", f"{self._counted(len(kept))} in {batches:,} batch{'es' * (batches != 1)}"
        yield "done", self._named([key for key in kept if key not in listed])
        yield "moved", self._named(self.past.moved_in(schedule), among=len(self.past.places))
        yield "new", self._named([key for key in listed if key not in old])
        yield "dropped", self._named([key for key in old if key not in kept and key not in listed])

    def _counted(self, count: int) -> str:
        return counted(count, "step" if self.instance.has_routes else "job")

    def _named(self, keys: Sequence[StepKey], among: int | None = None) -> str:
        if not keys:
            return "none"
        count = f"{len(keys):,} of {self._counted(among)}" if among else self._counted(len(keys))
        jobs = list(dict.fromkeys(job for job, _ in keys))
        more = f" and {len(jobs) - _NAMED:,} more" * (len(jobs) > _NAMED)
        return f"{count}: {', '.join(jobs[:_NAMED])}{more}"

    def _figures(self, point: Point) -> Iterator[tuple[str, str]]:
        old, cost = self.past.verdict, amount(point.cost)
        yield "end", f"{self._when(point.makespan)}; it was {self._when(old.makespan)}"
        yield "cost", f"{cost}; the old plan at the present prices: {amount(old.cost)}"
        if faults := old.violations:
            more = f" (and {len(faults) - 1:,} more)" * (len(faults) > 1)
            yield "", "but the old plan no longer holds:"
            yield "", faults[0] + more
        elif old.cost > max(point.cost, 0):
            yield "saving", f"{percent(1 - point.cost / old.cost)} of the old plan's cost"

    def _when(self, hours: float) -> str:
        return describe_moment(self.instance.start, hours)


def _kept_plan(table: Table, instance: Instance) -> KeptPlan:
    rows, later = on_todays_clock(table, instance)
    fills = zip(rows, table.numbers("fill", parse_number), strict=True)
    peaks = tuple((hours + later, power) for hours, power in earlier_peaks_in(table))
    origins = list(map(table.place, range(len(table))))
    return KeptPlan(rows, {at.key: fill for at, fill in fills if fill is not None}, peaks, origins)
