"""`solve --keep`: reads the old plan, and says what the new one changes."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from touaco import Front, InputError, Instance, Point, Schedule, Verdict
from touaco._digest.bill import demands, label
from touaco._digest.sheet import OldLoads, run_sheet
from touaco._digest.tasks import job_list, moment
from touaco._history.past import Past, read_past
from touaco._model.clock import describe_moment
from touaco._model.steps import StepKey
from touaco._verify.check import audit
from touaco.cli._console.messages import counted, listed
from touaco.cli._console.tables import amount, percent, readable
from touaco.cli._options import hours_to
from touaco.cli._parameters import option
from touaco.cli._plans.others import on_todays_clock, only_plan
from touaco.formats._files.source import located
from touaco.formats._results.placements import earlier_peaks_in
from touaco.formats._values.money import parse_fee
from touaco.formats._values.numbers import parse_number

_NAMED, _LOADS_SHOWN = 4, 12
_CENT = 0.005


@dataclass
class ReplanOptions:
    keep: str | None = option("PLAN", "Replan: what this plan began before --now stays.")
    now: str | None = option("MOMENT", "With --keep: nothing new begins sooner.")
    freeze: str | None = option("MOMENT", "With --keep: batches before then stay.")
    move_fee: float | None = option(
        "X", "With --keep: what moving a step must save; 0 is free.", parser=parse_fee
    )

    def __post_init__(self) -> None:
        if self.keep is not None and self.now is None:
            raise InputError("--keep needs --now, such as '2024-03-27 09:00', or `now` itself")
        for name in (name for name, value in vars(self).items() if value is not None):
            if self.keep is None:
                flag = f"--{name.replace('_', '-')}"
                raise InputError(f"{flag} needs --keep, the plan whose begun batches stay")

    def read(self, instance: Instance, encoding: str | None) -> "Replanning | None":
        if self.keep is None or self.now is None:
            return None
        now, table = hours_to("--now", self.now, instance), only_plan(self.keep, encoding)
        rows, later = on_todays_clock(table, instance)
        stated = zip(rows, table.numbers("fill", parse_number), strict=True)
        fills = {at.key: fill for at, fill in stated if fill is not None}
        peaks = tuple((hours + later, power) for hours, power in earlier_peaks_in(table))
        origins = list(map(table.place, range(len(table))))
        with located(table.file):
            past = read_past(instance, rows, now, fills, peaks, origins)
        return Replanning(instance, past, OldLoads(instance, past.planned))


@dataclass(frozen=True)
class Replanning:
    instance: Instance
    past: Past
    loads: OldLoads

    def changes(self, front: Front) -> Iterator[str]:
        """Of the cheapest point by the old plan's end, or else of the fastest."""
        old = self.past.verdict
        at = max(sum(point.makespan <= old.makespan for point in front.points) - 1, 0)
        point = front.points[at]
        which = f"point {at + 1}" if len(front.points) > 1 else "the new plan"
        yield f"replanned from {self._when(self.past.now)}; {which} against the old plan:"
        with warnings.catch_warnings(action="ignore"):  # `solve` has given these notices.
            found = audit(self.instance, schedule := point.schedule())
        lines = *self._jobs(schedule), *self._figures(point), *self._worsenings(found.verdict)
        yield from (f"  {name:<8}{text}" for name, text in lines)
        changed = [task for task in run_sheet(found, self.loads) if task.change]
        for oven, own in groupby(changed[:_LOADS_SHOWN], lambda load: load.oven):
            yield f"changes in {oven}:"
            for load in own:
                jobs, when = job_list(load.jobs), moment(load.time or load.hours)
                yield f"  {when}, batch {load.batch} ({jobs}): {load.change}"
        if more := len(changed[_LOADS_SHOWN:]):
            yield f"and {counted(more, 'more load')}; `pick --replaces` marks all on the run sheet"

    def _jobs(self, schedule: Schedule) -> Iterator[tuple[str, str]]:
        steps, old = dict.fromkeys(step.key for step in self.instance.steps), self.loads.place_of
        kept = {key: at for at in self.past.kept for key in at.keys if key in old}
        batches = len(set(map(id, kept.values())))
        yield "kept", f"{self._counted(len(kept))} in {batches:,} batch{'es' * (batches != 1)}"
        yield "done", self._named([key for key in kept if key not in steps])
        yield "moved", self._named(self.past.moved_in(schedule), among=len(self.past.places))
        yield "new", self._named([key for key in steps if key not in old])
        yield "dropped", self._named([key for key in old if key not in kept and key not in steps])

    def _counted(self, count: int) -> str:
        return counted(count, "step" if self.instance.has_routes else "job")

    def _named(self, keys: Sequence[StepKey], among: int | None = None) -> str:
        if not keys:
            return "none"
        count = f"{len(keys):,} of {self._counted(among)}" if among else self._counted(len(keys))
        return f"{count}: {listed(list(dict.fromkeys(job for job, _ in keys)), _NAMED)}"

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

    def _worsenings(self, new: Verdict) -> Iterator[tuple[str, str]]:
        """Each peak that has risen, and each job that is later than it was, with what that adds."""
        charged = {item.name: item.cost for item in demands(self.past.verdict)}
        for item in demands(new):
            if (more := item.cost - charged.get(item.name, 0)) >= _CENT:
                peak = f"{readable(item.peak)} kW from {self._when(item.peak_start or 0)}"
                yield "peak", f"{label(item)}: {peak}, which costs {amount(more)} more"
        delays = {late.job: (late.hours, late.fee) for late in self.past.verdict.late}
        for late in new.late:
            hours, fee = delays.get(late.job, (0, 0))
            if late.hours > hours:
                delay = f"{readable(late.hours)} h" + f", and was {readable(hours)} h" * bool(hours)
                yield "late", f"{late.job} by {delay}, which costs {amount(late.fee - fee)} more"

    def _when(self, hours: float) -> str:
        return describe_moment(self.instance.start, hours)
