"""Plays the old plan through, and keeps only the batches that can have begun. Times are seconds.

The shift is taken to have kept the plan's order, and to have loaded as soon as it could. So a delay
that it reports passes down the oven and along the route.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

from touaco._history.questions import question
from touaco._model.clock import HOUR, seconds
from touaco._model.errors import InputError
from touaco._model.instance import Instance
from touaco._model.marks import NO_LOAD, UNKNOWN_FAMILY, marked_family, set_up_mark
from touaco._model.steps import StepKey
from touaco._verify.facts import facts_of
from touaco._verify.placements import Placement, without_pause
from touaco._verify.stated import Rows, StatedBatch, begun_at, ended, stated_batches, with_stand_ins
from touaco._verify.timeline import NEVER

_Wait = tuple[int, bool, str]  # until when, whether it is a delay that passes on, and why


@dataclass(eq=False)
class _Load:
    batch: StatedBatch
    oven: int
    end: int
    origin: str  # where its file has it
    is_off_plan: bool  # It is reported, or has had to wait.
    is_held: bool = False  # so long that it has not begun

    @property
    def state(self) -> str:
        until = f"runs until {self.batch.facts.when(self.end)}"
        return f"{self.batch} {'has not begun' if self.is_held else until}"

    def question(self, why: str, remedy: str) -> InputError:
        cause = f"{self.batch} cannot have begun then, since {why}; {remedy}"
        return question(f"{self.origin}: " * bool(self.origin) + cause)


class Replay:
    """`rows` are as they have happened or still may. A job that is planned anew has none."""

    def __init__(
        self, instance: Instance, rows: Rows, stated: Rows, origins: Sequence[str], now: int
    ) -> None:
        """The `rows` are those `stated`, at their reported times. A file has them at `origins`."""
        self.rows, self.changes = list[Placement](), list[str]()
        self._table, self._now = facts_of(instance), now
        self._load_of, self._last = dict[StepKey, _Load](), dict[int, _Load]()
        self._family = [machine.last_family for machine in instance.machines]
        whole, lines = with_stand_ins(instance, rows, now), {row: at for at, row in enumerate(rows)}

        def turn(batch: StatedBatch) -> tuple[int, bool, bool]:
            due = min(batch.start, seconds(stated[lines[batch.rows[0]]].start))
            return due, not batch.is_mark, batch.rows[0].actual_start is not None

        for batch in sorted(stated_batches(whole, rows), key=turn):
            first, oven = batch.rows[0], self._table.machine_index.get(batch.oven)
            if oven is None or batch.is_mark or (batch.start >= now and not first.is_reported):
                self.rows += batch.rows
                if oven is not None and marked_family(first.job) is not None:
                    self._family[oven] = None  # It needs no further set-up.
            else:
                origin = origins[lines[first]] if origins else ""
                self._play(_Load(batch, oven, batch.listed_end, origin, first.is_reported))
        begun = [load for load in dict.fromkeys(self._load_of.values()) if not load.is_held]
        begun.sort(key=lambda load: (load.oven, load.batch.start))
        pairs = [(one, next_) for one, next_ in pairwise(begun) if one.oven == next_.oven]
        for earlier, load in pairs + [(link[0], at) for at in begun for link in self._links(at)]:
            _end_before(earlier, load)
        self.rows += [row for load in begun for row in load.batch.rows]
        self.rows = list(_with_fitted_pauses(stated_batches(whole, self.rows)))

    def _play(self, load: _Load) -> None:
        batch, facts = load.batch, self._table
        if batch.start >= self._now:
            raise load.question("that lies after the replan", "correct its Began, or --now")
        self._load_of |= {row.key: load for row in batch.rows}
        steps = (facts.find(row.key) for row in batch.rows)
        release = min(seconds(step.release) if step else 0 for step in steps)
        if release >= max(self._now, 1) and not load.is_off_plan:  # The oven goes on without it.
            self._hold(load, f"none of its jobs is released before {facts.when(release)}")
            return
        if batch.rows[0].actual_start is None:
            self._delay(load)
        elif doubts := [why for _, is_delay, why in self._waits(load, batch.start) if not is_delay]:
            raise load.question(doubts[0], "correct its Began, or the instance")
        if not load.is_held:
            downs = facts.down.between(load.oven, batch.start, load.end)
            load.end = downs[0][0] if downs else load.end
            self._family[load.oven] = None if batch.family == UNKNOWN_FAMILY else batch.family
        self._last[load.oven] = load

    def _delay(self, load: _Load) -> None:
        batch, start, causes = load.batch, load.batch.start, list[_Wait]()
        while start < self._now and (waits := self._waits(load, start)):
            causes += waits
            start = self._table.first_staffed(load.oven, max(waits)[0])
        if not causes:
            return
        why = max(causes)[2]
        if batch.rows[0].actual_end is not None and start >= min(self._now, load.end):
            raise load.question(why, "give its Began too")
        if start >= self._now:
            self._hold(load, why)
            return
        # After a night, only the shift knows whether it stayed on to keep a longest wait.
        is_overdue = any(start > earlier.end + most for earlier, _, most in self._links(load))
        is_overnight = len(self._table.staffed.between(load.oven, batch.start, start + 1)) > 1
        if (is_overdue and is_overnight) or not all(is_delay for _, is_delay, _ in causes):
            remedy = "write its true start into the plan, or delete its rows if it has not"
            raise load.question(f"{why}, but it may have begun by now", remedy)
        self.changes.append(f"{batch} is taken to have begun at {batch.facts.when(start)}: {why}")
        batch.rows, batch.start = [begun_at(row, start / HOUR) for row in batch.rows], start
        load.end, load.is_off_plan = batch.listed_end, True

    def _waits(self, load: _Load, start: int) -> list[_Wait]:
        """A batch that is reported, or has left the table, has run however short its pause was."""
        facts, batch, last = self._table, load.batch, self._last.get(load.oven)
        is_open = start >= 0 and not load.is_off_plan and any(step.size for step in batch.steps)
        setup = seconds(facts.setups.of(load.oven, self._family[load.oven], batch.family).duration)
        ends = [(at.batch.unload(at.end) + least, at) for at, least, _ in self._links(load)]
        ends = [(end, earlier) for end, earlier in ends if earlier.is_off_plan]
        if last and batch.rows[0].actual_start is None:
            pause = max(int(facts.least_pause[load.oven]), setup) * (is_open or last.is_off_plan)
            ends.append((last.end + pause, last))
        waits = [(end, at.is_off_plan, at.state) for end, at in ends if end > start]
        since, warm_up = min(last.end if last else 0, start), facts.rests.warm_up[facts.rests.first]
        for periods, needed in ((facts.down, setup), (facts.off, setup + int(warm_up[load.oven]))):
            for begin, end in periods.between(load.oven, since, start + 1)[-1:]:
                if (ready := end + needed * is_open) > start:
                    down = f"{batch.oven!r} is down from {facts.when(begin)} to {facts.when(end)}"
                    waits.append((ready, False, f"{down}, and can be ready at {facts.when(ready)}"))
        return waits

    def _links(self, load: _Load) -> Iterator[tuple[_Load, int, int]]:
        """For each of its steps that follows another: the load with that one, and both waits."""
        facts = self._table
        for at in (facts.step_index.get(row.key, 0) for row in load.batch.rows):
            if facts.follows[at] and (
                earlier := self._load_of.get(facts.instance.steps[at - 1].key)
            ):
                yield earlier, int(facts.min_wait[at]), int(facts.max_wait[at])

    def _hold(self, load: _Load, why: str) -> None:
        """Its oven was made ready for it, and has waited for as long as it was to run."""
        batch, last, first = load.batch, self._last.get(load.oven), load.batch.rows[0]
        machine, free = self._table.instance.machines[load.oven], last.end if last else -NEVER
        is_set_up = machine.setups and not self._table.down.between(load.oven, free, self._now)
        mark = set_up_mark(batch.family) if is_set_up else NO_LOAD
        ready = replace(first, job=mark, end=None, batch=None, family=None, step=None)
        until = min(self._now, max(batch.start, free) + load.end - batch.start)
        for row in (ready, Placement(NO_LOAD, until / HOUR, machine.name, rest="")):
            if seconds(row.start) > free and (machine.warm_up or row.job != NO_LOAD):
                self.rows.append(row)
        self.changes.append(f"{batch} cannot have begun, since {why}; it is planned anew")
        load.end, load.is_off_plan, load.is_held = self._now, True, True


def _end_before(earlier: _Load, load: _Load) -> None:
    """A batch whose end nobody has reported was over when the next began, if that is likely."""
    batch, start = earlier.batch, load.batch.start
    if earlier.end <= start:
        return
    is_nearly_done = 2 * start > batch.start + earlier.end and not earlier.is_held
    is_told = load.batch.rows[0].actual_start is not None and batch.rows[0].actual_end is None
    if not (is_nearly_done and is_told):
        remedy = "give the true Began and Ended of both, or delete what has not begun"
        raise load.question(earlier.state, remedy)
    earlier.end, batch.rows = start, [ended(row, start / HOUR) for row in batch.rows]


def _with_fitted_pauses(batches: list[StatedBatch]) -> Iterator[Placement]:
    """A rest begins only once the oven is free. A pause that has lost its place is left open."""
    for _, own in groupby(batches, lambda batch: batch.oven):
        free = -NEVER
        for batch in (each for each in own if each.start >= free or not each.is_mark):
            for row in batch.rows:
                warming, resting = row.warm_up_start, row.rest_start
                if warming is not None and not free <= seconds(warming) <= batch.start:
                    yield without_pause(row)
                else:
                    is_early = resting is not None and seconds(resting) < free
                    yield replace(row, rest_start=free / HOUR) if is_early else row
            free = max(free, batch.listed_end)
