"""A delay that the shift reports passes down the oven and along the route. Times are seconds."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from touaco._history.plan import Rows, describe_batch, listed_length, listed_steps, stated_end
from touaco._model.clock import HOUR, seconds
from touaco._model.errors import InputError
from touaco._model.instance import Instance
from touaco._model.marks import NO_LOAD, UNKNOWN_FAMILY, is_mark, set_up_mark
from touaco._model.steps import StepKey
from touaco._verify.facts import facts_of
from touaco._verify.placements import Placement
from touaco._verify.reports import ended
from touaco._verify.stand_ins import oven_of
from touaco._verify.times import NEVER


@dataclass(eq=False)
class _Load:
    rows: Rows
    oven: int
    start: int
    end: int
    is_off_plan: bool  # It is reported, or a reported one has delayed it.
    is_held: bool = False  # so long that it has not begun


@dataclass
class Delays:
    """The shift is taken to have kept the plan's order, and to have loaded as soon as it could.

    `rows` are as they have happened or still may, without those that are `held` up until `now`.
    `origins` says for each step where its file has it.
    """

    instance: Instance
    now: int
    origins: dict[StepKey, str]
    rows: list[Placement] = field(default_factory=list)
    held: list[Placement] = field(default_factory=list)
    changes: list[str] = field(default_factory=list)
    _load_of: dict[StepKey, _Load] = field(default_factory=dict)

    def run(self, rows: Rows, planned_starts: list[float]) -> None:
        if not any(row.is_reported for row in rows):
            self.rows += rows
            return
        loads, last = self._begun(rows, planned_starts), dict[int, _Load]()
        for load in loads:
            if load.start >= self.now:
                raise self._error(load, "cannot have begun yet; correct its Began, or --now")
            if load.rows[0].actual_start is None:
                self._delay(load, last.get(load.oven))
            if load.is_off_plan or load.oven not in last or load.end > last[load.oven].end:
                last[load.oven] = load
            self._load_of |= {row.key: load for row in load.rows}
        begun = sorted((at for at in loads if not at.is_held), key=lambda at: (at.oven, at.start))
        pairs = [(one, next_) for one, next_ in pairwise(begun) if one.oven == next_.oven]
        pairs += [(earlier, at) for at in begun for earlier in self._before(at)]
        for earlier, load in pairs:
            if load.rows[0].actual_start is not None:
                self._end_before(earlier, load)
        self.rows += [row for load in begun for row in load.rows]

    def _begun(self, rows: Rows, planned_starts: list[float]) -> list[_Load]:
        """Those that are reported or were to begin by now, in the order in which they were due."""
        ovens, batches, turns = facts_of(self.instance).machine_index, defaultdict(list), {}
        for row, planned in zip(rows, planned_starts, strict=True):
            oven, start = ovens.get(oven_of(self.instance, row)), seconds(row.start)
            if oven is None or is_mark(row.job) or not (start < self.now or row.is_reported):
                self.rows.append(row)
            else:
                batches[place := (oven, start, row.actual_start is not None)].append(row)
                turns[place] = min(start, seconds(planned)), place[2]
        loads = []
        for (oven, start, _), own in sorted(batches.items(), key=lambda each: turns[each[0]]):
            end = max(stated_end(own) or -NEVER, own[0].start + listed_length(self.instance, own))
            loads.append(_Load(own, oven, start, seconds(end), own[0].is_reported))
        return loads

    def _before(self, load: _Load) -> dict[_Load, int]:
        """The loads with the steps before its own, and the least wait after each."""
        facts, waits = facts_of(self.instance), dict[_Load, int]()
        for step in (step for step in listed_steps(self.instance, load.rows) if step.follows):
            previous = self.instance.steps[facts.step_index[step.key] - 1]
            if earlier := self._load_of.get(previous.key):
                waits[earlier] = max(waits.get(earlier, 0), seconds(step.min_wait))
        return waits

    def _delay(self, load: _Load, last: _Load | None) -> None:
        facts, machine = facts_of(self.instance), self.instance.machines[load.oven]
        ready = {
            at: int(facts.unloads(np.array([at.oven]), np.array([at.end]))[0]) + wait
            for at, wait in self._before(load).items()
        }
        is_free = True
        if last:
            setup = facts.setups.of(load.oven, self._family(last), self._family(load)).duration
            free = last.end + max(int(facts.least_pause[load.oven]), seconds(setup))
            ready[last], is_free = max(ready.get(last, free), free), free <= load.start
        causes = [at for at, moment in ready.items() if at.is_off_plan and moment > load.start]
        if not causes:
            return
        cause = max(causes, key=lambda at: (at.is_held, ready[at]))
        start = facts.first_staffed(load.oven, ready[cause])
        told = f"{self._describe(load)} had to wait for {self._describe(cause)}"
        first, later = load.rows[0], (start - load.start) / HOUR
        load.is_off_plan, load.is_held = True, cause.is_held or start >= self.now
        if first.actual_end is not None and (load.is_held or start >= load.end):
            raise self._error(load, f"had to wait for {self._describe(cause)}; give its Began too")
        if load.is_held:
            self.changes.append(f"{told}, and will be planned anew")
            self.held += load.rows
            load.end = max(load.end, self.now)
            if is_free and (machine.warm_up or machine.setups):  # The oven was made ready for it.
                mark = set_up_mark(self._family(load)) if machine.setups else NO_LOAD
                pause = first.rest, first.rest_start, first.warm_up_start
                self.rows.append(Placement(mark, first.start, machine.name, None, None, *pause))
            return
        self.changes.append(f"{told}, and is taken to have begun at {facts.when(start)}")
        load.start, load.end = start, load.end + (start - load.start) * (first.actual_end is None)
        end = load.end / HOUR if stated_end(load.rows) else None
        load.rows = [replace(row, start=row.start + later, end=end) for row in load.rows]

    def _end_before(self, earlier: _Load, load: _Load) -> None:
        """A batch whose end nobody has reported was over when the next began, if that is likely."""
        if earlier.end <= load.start and not earlier.is_held:
            return
        is_nearly_done = 2 * load.start > earlier.start + earlier.end and not earlier.is_held
        if earlier.rows[0].actual_end is not None or not is_nearly_done:
            until = facts_of(self.instance).when(earlier.end)
            why = "has not begun" if earlier.is_held else f"runs until {until}"
            cause = f"cannot have begun then, since {self._describe(earlier)} {why}"
            remedy = "give the true Began and Ended of both, or delete what has not begun"
            raise self._error(load, f"{cause}; {remedy}")
        earlier.end = load.start
        earlier.rows = [ended(row, load.start / HOUR) for row in earlier.rows]

    def _family(self, load: _Load) -> str:
        known = ((facts_of(self.instance).find(row.key) or row).family for row in load.rows)
        return next((family for family in known if family is not None), UNKNOWN_FAMILY)

    def _describe(self, load: _Load) -> str:
        return describe_batch(self.instance, load.rows)

    def _error(self, load: _Load, cause: str) -> InputError:
        origin = self.origins.get(load.rows[0].key)
        return InputError(
            f"{origin}: " * bool(origin) + f"{self._describe(load)} {cause}", ("keep",)
        )
