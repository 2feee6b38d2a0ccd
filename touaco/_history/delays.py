"""A delay that the shift reports passes down the oven and along the route. Times are seconds."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

from touaco._history.plan import KeptPlan, question
from touaco._model.clock import HOUR, seconds
from touaco._model.errors import InputError
from touaco._model.instance import Instance
from touaco._model.marks import UNKNOWN_FAMILY, ready_mark
from touaco._model.steps import StepKey
from touaco._verify.placements import Placement
from touaco._verify.stated import Rows, StatedBatch, ended, stated_batches


@dataclass(eq=False)
class _Load:
    batch: StatedBatch
    oven: int
    end: int
    origin: str  # where its file has it
    is_off_plan: bool  # It is reported, or a reported one has delayed it.
    is_held: bool = False  # so long that it has not begun

    def question(self, cause: str) -> InputError:
        return question(f"{self.origin}: " * bool(self.origin) + f"{self.batch} {cause}")


@dataclass
class Delays:
    """The shift is taken to have kept the plan's order, and to have loaded as soon as it could.

    `rows` are as they have happened or still may, without those that are `held` up until `now`.
    """

    instance: Instance
    now: int
    rows: list[Placement] = field(default_factory=list)
    held: list[Placement] = field(default_factory=list)
    changes: list[str] = field(default_factory=list)
    _load_of: dict[StepKey, _Load] = field(default_factory=dict)

    def run(self, rows: Rows, plan: KeptPlan) -> None:
        """The `rows` are those of the `plan`, at their reported times."""
        if not any(row.is_reported for row in rows):
            self.rows += rows
            return
        loads, last = self._begun(rows, plan), dict[int, _Load]()
        for load in loads:
            if load.batch.start >= self.now:
                raise load.question("cannot have begun yet; correct its Began, or --now")
            if load.batch.rows[0].actual_start is None:
                self._delay(load, last.get(load.oven))
            if load.is_off_plan or load.oven not in last or load.end > last[load.oven].end:
                last[load.oven] = load
            self._load_of |= {row.key: load for row in load.batch.rows}
        begun = [load for load in loads if not load.is_held]
        begun.sort(key=lambda load: (load.oven, load.batch.start))
        pairs = [(one, next_) for one, next_ in pairwise(begun) if one.oven == next_.oven]
        pairs += [(earlier, at) for at in begun for earlier in self._before(at)]
        for earlier, load in pairs:
            if load.batch.rows[0].actual_start is not None:
                _end_before(earlier, load)
        self.rows += [row for load in begun for row in load.batch.rows]

    def _begun(self, rows: Rows, plan: KeptPlan) -> list[_Load]:
        """Those that are reported or were to begin by now, in the order in which they were due."""
        lines, loads = {row: at for at, row in enumerate(rows)}, []
        for batch in stated_batches(self.instance, rows):
            first, oven = batch.rows[0], batch.facts.machine_index.get(batch.oven)
            if oven is None or batch.is_mark or not (batch.start < self.now or first.is_reported):
                self.rows += batch.rows
                continue
            due = min(batch.start, seconds(plan.rows[lines[first]].start))
            origin = plan.origins[lines[first]] if plan.origins else ""
            load = _Load(batch, oven, batch.end, origin, first.is_reported)
            loads.append(((due, first.actual_start is not None), load))
        return [load for _, load in sorted(loads, key=lambda each: each[0])]

    def _before(self, load: _Load) -> dict[_Load, int]:
        """The loads with the steps before its own, and the least wait after each."""
        waits = dict[_Load, int]()
        for step in (step for step in load.batch.steps if step.follows):
            previous = self.instance.steps[load.batch.facts.step_index[step.key] - 1]
            if earlier := self._load_of.get(previous.key):
                waits[earlier] = max(waits.get(earlier, 0), seconds(step.min_wait))
        return waits

    def _delay(self, load: _Load, last: _Load | None) -> None:
        batch, facts, machine = load.batch, load.batch.facts, self.instance.machines[load.oven]
        ready = {at: at.batch.unload(at.end) + wait for at, wait in self._before(load).items()}
        is_free = True
        if last:
            setup = facts.setups.of(load.oven, _family(last), _family(load)).duration
            free = last.end + max(int(facts.least_pause[load.oven]), seconds(setup))
            ready[last], is_free = max(ready.get(last, free), free), free <= batch.start
        causes = [at for at, moment in ready.items() if at.is_off_plan and moment > batch.start]
        if not causes:
            return
        cause = max(causes, key=lambda at: (at.is_held, ready[at]))
        start, first = facts.first_staffed(load.oven, ready[cause]), batch.rows[0]
        told = f"{batch} had to wait for {cause.batch}"
        load.is_off_plan, load.is_held = True, cause.is_held or start >= self.now
        if first.actual_end is not None and (load.is_held or start >= load.end):
            raise load.question(f"had to wait for {cause.batch}; give its Began too")
        if load.is_held:
            self.changes.append(f"{told}, and will be planned anew")
            self.held += batch.rows
            load.end = max(load.end, self.now)
            if is_free and (machine.warm_up or machine.setups):  # The oven was made ready for it.
                mark = ready_mark(machine, _family(load))
                pause = first.rest, first.rest_start, first.warm_up_start
                self.rows.append(Placement(mark, first.start, machine.name, None, None, *pause))
            return
        self.changes.append(f"{told}, and is taken to have begun at {facts.when(start)}")
        load.end += (start - batch.start) * (first.actual_end is None)
        end = None if batch.stated_end is None else load.end / HOUR
        batch.rows = [replace(row, start=start / HOUR, end=end) for row in batch.rows]
        batch.start = start


def _end_before(earlier: _Load, load: _Load) -> None:
    """A batch whose end nobody has reported was over when the next began, if that is likely."""
    batch, start = earlier.batch, load.batch.start
    if earlier.end <= start and not earlier.is_held:
        return
    is_nearly_done = 2 * start > batch.start + earlier.end and not earlier.is_held
    if batch.rows[0].actual_end is not None or not is_nearly_done:
        why = "has not begun" if earlier.is_held else f"runs until {batch.facts.when(earlier.end)}"
        remedy = "give the true Began and Ended of both, or delete what has not begun"
        raise load.question(f"cannot have begun then, since {batch} {why}; {remedy}")
    earlier.end, batch.rows = start, [ended(row, start / HOUR) for row in batch.rows]


def _family(load: _Load) -> str:
    return UNKNOWN_FAMILY if load.batch.family is None else load.batch.family
