"""Plays the old plan through on one oven, and keeps only what can have happened.

The shift is taken to have followed the plan as far as it could. Times are seconds.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from touaco._history.oven import Oven, Pause, Span
from touaco._history.plan import question
from touaco._model.clock import HOUR, seconds
from touaco._model.job_ids import ABORTED, former_id
from touaco._model.machine import OFF
from touaco._model.marks import NO_LOAD, SWITCHED_OFF, is_mark, ready_mark
from touaco._model.steps import JobStep
from touaco._verify.batches import named
from touaco._verify.placements import Placement
from touaco._verify.stated import Rows
from touaco._verify.times import NEVER


@dataclass(frozen=True)
class Planned:
    """A batch of the old plan. `steps` are those of its `rows` that are still in the table."""

    rows: Rows
    steps: Sequence[JobStep]
    name: str
    family: str
    pause: Pause
    setup: int
    start: int
    end: int

    @property
    def is_mark(self) -> bool:
        return is_mark(self.rows[0].job)


@dataclass
class Replay:
    """It leaves the oven's `rows` as they have happened, and a sentence for each of the `changes`.

    A job that has to be planned again has no row there. `taken` are the ids that are in use.
    """

    oven: Oven
    now: int
    taken: set[str]
    rows: list[Placement] = field(default_factory=list)
    changes: list[str] = field(default_factory=list)
    _last: Planned | None = None

    def run(self, batches: Sequence[Planned]) -> None:
        for at, batch in enumerate(batches):
            if batch.start >= self.now:
                if self._await(batch):
                    self.rows += [row for each in batches[at + 1 :] for row in each.rows]
                return
            if batch.is_mark:
                self._pass_mark(batch)
            elif (earliest := self._earliest(batch)) == batch.start:
                self._load(batch)
            else:
                self._give_up(batch, earliest, batches[at:])
                return

    def _earliest(self, batch: Planned) -> int:
        """A batch that is reported, or has left the table, has run however short its pause was."""
        if batch.steps and batch.start >= 0 and not batch.rows[0].is_reported:
            return self.oven.first_ready(batch.start, batch.setup)
        return self.oven.first_free(batch.start)

    def _load(self, batch: Planned) -> None:
        """A batch for which the oven can have been ready."""
        oven, pause = self.oven, self._pause_before(batch)
        early = [at for at in batch.steps if seconds(at.release) > max(batch.start, 0)]
        if early and not batch.rows[0].is_reported:
            self._leave_unloaded(batch, early, pause)
            return
        rows = self._with_pause(batch, pause)
        end = batch.end
        if down := oven.down_within(batch.start, end):
            rows, end = self._aborted(batch, rows, down), down[0]
        elif not batch.steps:  # its end may be a guess, which must not shift with what follows
            rows = [replace(row, end=end / HOUR) for row in rows]
        self.rows += rows
        oven.free, oven.is_off, self._last = end, False, batch
        oven.changed_over = end + int(oven.facts.least_pause[oven.index])

    def _aborted(self, batch: Planned, rows: Rows, down: Span) -> list[Placement]:
        listed = [step.job for step in batch.steps]
        again = f"{named(listed)} must run again" if listed else "its jobs have left the table"
        ends = f"ends at {self.oven.facts.when(down[0])}, when the oven goes down"
        self.changes.append(f"{batch.name} {ends}; {again}")
        names = {job: former_id(job, ABORTED, self.taken) for job in listed}
        rows = [replace(row, actual_end=None) for row in rows]
        return [
            replace(row, job=names.get(row.job, row.job), end=down[0] / HOUR, family=batch.family)
            for row in rows
        ]

    def _leave_unloaded(self, batch: Planned, early: Sequence[JobStep], pause: Pause) -> None:
        """The oven was made ready for jobs that had not come yet."""
        first = min(early, key=lambda step: step.release)
        release = seconds(first.release)
        why = f"{first.label} is released only at {self.oven.facts.when(release)}"
        if len(early) < len(batch.rows) or release < self.now:
            raise self._question(batch, why, "delete the rows of the jobs that have not begun")
        self._reopen([batch], why)
        self._mark(ready_mark(self.oven.machine, batch.family), batch.start, pause)

    def _give_up(self, batch: Planned, earliest: int, rest: Sequence[Planned]) -> None:
        """The batch has not begun in time, and so neither has any that was to follow it."""
        oven, why = self.oven, self._hindrance(batch, earliest)
        if batch.rows[0].is_reported:
            cause = f"{batch.name} cannot have begun then, since {why}"
            raise question(f"{cause}; correct its Began, or the instance")
        is_followed = any(each.rows[0].is_reported for each in rest)
        if is_followed or oven.facts.first_staffed(oven.index, earliest) < self.now:
            otherwise = "delete its rows if it has not; if it is done, take it out of the table too"
            raise self._question(batch, why, otherwise)
        self._reopen([each for each in rest if each.start < self.now and not each.is_mark], why)
        pause = oven.fitted(batch.pause, NEVER)
        if not self._breaks_down(pause, self._busy_until(pause)):
            self._hold(pause)

    def _await(self, batch: Planned) -> bool:
        """The pause before the first batch to come. False if the oven has departed from it."""
        oven, ready = self.oven, batch.start - batch.setup
        if oven.free >= self.now:
            self.rows += batch.rows
            return True
        pause = oven.fitted(batch.pause, NEVER if batch.is_mark else ready)
        so_far, is_setting_up = oven.cut(pause, self.now), oven.free <= ready < self.now
        end = batch.start if is_setting_up else min(self._busy_until(pause), batch.start)
        if so_far.rest not in ("", OFF) and so_far.warm_up_start is None:
            end = batch.end  # A standby is kept only for a batch that can still run.
        if down := self._breaks_down(pause, end):
            self.changes.append(f"{self._is_down(down)}, and has to warm up after that")
            pause = self._after_repair(batch, pause)
            if oven.free >= self.now and not batch.is_mark:
                self.rows += self._with_pause(batch, pause)
                return True
            if batch.is_mark or oven.first_ready(batch.start, batch.setup) > batch.start:
                return False
        elif is_setting_up and (down := oven.down_within(ready, batch.start)):
            self.changes.append(f"{self._is_down(down)}, which breaks off its set-up")
            self._hold(pause)
            return False
        if pause.rest and pause.warm_up_start is None and batch.rows[0].job != SWITCHED_OFF:
            return False  # The plan has no warm-up that could have begun.
        self.rows += self._with_pause(batch, pause)
        return True

    def _pass_mark(self, mark: Planned) -> None:
        oven, name = self.oven, mark.rows[0].job
        if mark.start < oven.free and self._last:
            return
        pause = mark.pause if mark.start < 0 else oven.fitted(mark.pause, NEVER)
        if self._breaks_down(pause, mark.start):
            return
        if oven.is_off and pause.warm_up_start is None and name != SWITCHED_OFF:
            return
        if oven.down_within(mark.start - mark.setup, mark.start):
            self._mark(NO_LOAD, mark.start, pause)
        else:
            self.rows += self._with_pause(mark, pause)
            oven.free, oven.is_off = mark.start, name == SWITCHED_OFF

    def _pause_before(self, batch: Planned) -> Pause:
        if batch.start < 0:
            return batch.pause
        pause = self.oven.fitted(batch.pause, batch.start - batch.setup)
        return self._after_repair(batch, pause) if self._breaks_down(pause, batch.start) else pause

    def _after_repair(self, batch: Planned, pause: Pause) -> Pause:
        """The oven is off. It keeps the planned warm-up only if no down time follows that."""
        begin = pause.warm_up_start
        if pause.rest != OFF or begin is None or self.oven.down_within(begin, batch.start):
            begin = None
        return self.oven.fitted(Pause(OFF, None, begin), batch.start - batch.setup)

    def _breaks_down(self, pause: Pause, end: int) -> Span | None:
        """If down time cuts into the pause before `end`, a mark bears the part that happened."""
        oven = self.oven
        if (down := oven.breakdown_in(pause, end)) is None:
            return None
        moment = max(down[0], oven.free)
        part = oven.cut(pause, min(moment, self.now))
        if part.rest and part.warm_up_start is None:
            if part.rest_start is not None:
                self._switch_off(part, moment)
        elif moment > oven.free:
            if oven.stays_hot_at(moment):  # Half warmed up, it must not pass for ready at `now`.
                moment = min(moment, self.now - 1)
            self._mark(NO_LOAD, moment, part)
        return down

    def _hold(self, pause: Pause) -> None:
        """The oven has come as far in this pause as it can by now, and waits for no batch."""
        oven, part = self.oven, self.oven.cut(pause, self.now)
        if oven.free >= self.now or (oven.is_off and part.warm_up_start is None):
            return
        if part.rest and part.warm_up_start is None:
            self._switch_off(part, NEVER)
        else:
            self._mark(NO_LOAD, self._busy_until(part), part)

    def _switch_off(self, rest: Pause, moment: int) -> None:
        """At that moment or on the grid from now, whichever is first, once it has cooled down."""
        soonest = self.now + -self.now % self.oven.facts.slot
        cooled = (rest.rest_start or 0) + self.oven.cooling(rest.rest)
        self._mark(SWITCHED_OFF, max(min(moment, soonest), cooled), rest)

    def _busy_until(self, pause: Pause) -> int:
        """Now, or the end of a warm-up that is under way."""
        begin = self.oven.cut(pause, self.now).warm_up_start
        return self.now if begin is None else max(self.now, begin + self.oven.warming(pause.rest))

    def _mark(self, name: str, moment: int, pause: Pause) -> None:
        oven = self.oven
        if oven.machine.warm_up or name != NO_LOAD:
            self.rows.append(_stating(Placement(name, moment / HOUR, oven.machine.name), pause))
            oven.free, oven.is_off = moment, name == SWITCHED_OFF

    @staticmethod
    def _with_pause(batch: Planned, pause: Pause) -> Rows:
        return batch.rows if pause == batch.pause else [_stating(row, pause) for row in batch.rows]

    def _reopen(self, batches: Sequence[Planned], why: str) -> None:
        jobs = [step.job for each in batches for step in each.steps]
        anew = f"; {named(jobs)} will be planned anew" * bool(jobs)
        self.changes.append(f"{batches[0].name} cannot have begun, since {why}{anew}")

    def _hindrance(self, batch: Planned, earliest: int) -> str:
        oven, ready = self.oven, f"could be ready only at {self.oven.facts.when(earliest)}"
        if self._last and oven.free > batch.start:
            return f"{self._last.name} runs until {self.oven.facts.when(oven.free)}"
        if down := oven.down_within(oven.free, batch.start + 1):
            cold = ", unless it `stays_hot`" * (not oven.stays_hot_at(down[0]))
            return f"{self._is_down(down)}, and {ready}{cold}"
        return f"with its changeover, warm-up and set-up the oven {ready}"

    def _question(self, batch: Planned, why: str, otherwise: str) -> Exception:
        return question(
            f"{batch.name} cannot have begun then, since {why}, but it may have begun "
            f"by now; write its true start into the plan, or {otherwise}"
        )

    def _is_down(self, down: Span) -> str:
        begin, end = map(self.oven.facts.when, down)
        return f"{self.oven.machine.name!r} is down from {begin} to {end}"


def _stating(row: Placement, pause: Pause) -> Placement:
    rest_start, warm_up_start = (
        None if each is None else each / HOUR for each in (pause.rest_start, pause.warm_up_start)
    )
    return replace(row, rest=pause.rest, rest_start=rest_start, warm_up_start=warm_up_start)
