"""`solve --keep`: reads the old plan, and says what the new one changes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from touaco import Front, InputError, Instance, Placement, Point, Schedule
from touaco._history.plan import KeptPlan
from touaco._history.read import History, history_of
from touaco._model.clock import describe_moment, hours_from, moment_at, seconds
from touaco._model.errors import notice
from touaco._model.marks import is_mark
from touaco._model.resumed import with_steps
from touaco._verify.check import examined
from touaco._verify.past import old_plan_now, read_past
from touaco._verify.placements import shifted
from touaco._verify.stand_ins import oven_of
from touaco._verify.verdict import Verdict
from touaco.cli._console.messages import counted
from touaco.cli._console.tables import amount, percent
from touaco.formats._files.source import located
from touaco.formats._results.placements import earlier_peaks_in, placements_for
from touaco.formats._results.schedules import stored_plans
from touaco.formats._run_sheets.read import RunSheet
from touaco.formats._tables.table import Table
from touaco.formats._values.moments import parse_moment
from touaco.formats._values.numbers import parse_number

_NAMED = 4


def require_both(source: str, keep: str | None, now: str | None) -> None:
    if keep is not None and now is None:
        raise InputError("--keep needs --now, such as '2024-03-27 09:00', or `now` for the present")
    if now is not None and keep is None:
        raise InputError("--now needs --keep, the plan whose begun batches stay")
    if source == keep == "-":
        raise InputError("only one of INSTANCE and --keep can be standard input")


@dataclass(frozen=True)
class Replanning:
    instance: Instance
    now: float
    history: History
    old: Verdict  # on the old plan, under the present instance

    @classmethod
    def read(cls, instance: Instance, keep: str, now: str, encoding: str | None) -> "Replanning":
        with located("--now"):
            hours = parse_moment(now, instance.start, begins=True)
        with stored_plans(keep, encoding) as plans:
            table = plans[0].rows()
        if len(plans) > 1:
            cause = f"this holds {len(plans):,} plans; `touaco pick` writes the one that you follow"
            raise InputError(cause, file=table.file)
        plan = _kept_plan(table, instance)
        with located(table.file):
            history = history_of(instance, plan, hours)
            past = read_past(instance, history.rows, hours, history.earlier_peaks)
            old = old_plan_now(past, history.rows).verdict
            if history.changes and old.violations:  # its figures are then those that it had
                planned = examined(
                    with_steps(past.instance, instance.steps), history.planned, hours
                )
                old = replace(planned.verdict, violations=history.changes)
        return cls(instance, hours, history, old)

    def counterpart(self, front: Front) -> int:
        """The place of the cheapest point by the old plan's end, or else of the fastest."""
        end = self.old.makespan
        return max(sum(point.makespan <= end for point in front.points) - 1, 0)

    def changes(self, front: Front) -> Iterator[str]:
        point = front.points[at := self.counterpart(front)]
        which = f"point {at + 1}" if len(front.points) > 1 else "the new plan"
        yield f"replanned from {self._when(self.now)}; {which} against the old plan:"
        yield from (f"  {label:<8}{text}" for label, text in self._jobs(point.schedule()))
        yield from (f"  {label:<8}{text}" for label, text in self._figures(point))

    def _jobs(self, schedule: Schedule) -> Iterator[tuple[str, str]]:
        listed, now = {job.id for job in self.instance.jobs}, seconds(self.now)
        loads = [row for row in self.history.planned if row.job in listed or not is_mark(row.job)]
        old = {row.job: (oven_of(self.instance, row), seconds(row.start)) for row in loads}
        new = {job: (at.machine, seconds(at.start)) for at in schedule.batches for job in at.jobs}
        kept = [job for job, place in old.items() if place[1] < now and new.get(job) == place]
        coming = [job for job, place in old.items() if place[1] >= now or new.get(job) != place]
        batches = len({old[job] for job in kept})
        yield "kept", f"{counted(len(kept), 'job')} in {batches:,} batch{'es' * (batches != 1)}"
        yield "done", _named([job for job in kept if job not in listed])
        moved = [job for job in coming if job in listed and new[job] != old[job]]
        yield "moved", _named(moved, among=len(listed.intersection(coming)))
        yield "new", _named([job.id for job in self.instance.jobs if job.id not in old])
        yield "dropped", _named([job for job in coming if job not in listed])

    def _figures(self, point: Point) -> Iterator[tuple[str, str]]:
        old, cost = self.old, amount(point.cost)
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
    rows, later = _placements(table, instance)
    written = (table.unchanged if isinstance(table, RunSheet) else None) or table
    fills = zip(rows, written.numbers("fill", parse_number), strict=True)
    peaks = tuple((hours + later, power) for hours, power in earlier_peaks_in(table))
    return KeptPlan(rows, {row.key: fill for row, fill in fills if fill is not None}, peaks)


def _placements(table: Table, instance: Instance) -> tuple[list[Placement], float]:
    """If the start has moved since the plan was made, its clock times still hold.

    With the rows comes the hour at which the plan's own hours begin.
    """
    rows, contradictions = placements_for(table, instance)
    if not contradictions:
        return rows, 0
    if (start := instance.start) and (first := table.datetimes("start_time")[0]):
        with located(table.file):
            later = hours_from(start, first) - rows[0].start
            rows, left = placements_for(table, replace(instance, start=moment_at(start, later)))
        if not left:
            notice(f"{table.file} counts its hours from {describe_moment(start, later)}")
            return [shifted(row, later) for row in rows], later
        contradictions = min(contradictions, left, key=len)
    raise InputError(f"{table.file}, {contradictions[0]}; change a time in both columns")


def _named(jobs: Sequence[str], among: int | None = None) -> str:
    if not jobs:
        return "none"
    count = f"{len(jobs):,} of {counted(among, 'job')}" if among else counted(len(jobs), "job")
    more = f" and {len(jobs) - _NAMED:,} more" * (len(jobs) > _NAMED)
    return f"{count}: {', '.join(jobs[:_NAMED])}{more}"
