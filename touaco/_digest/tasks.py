"""What the shift does at an oven, and the words in which a run sheet says so."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from zlib import crc32

from touaco._model.clock import as_typed, moment_at, seconds
from touaco._model.marks import NO_LOAD, SWITCHED_OFF, is_mark, marked_family, set_up_mark

_DIVIDERS = ",;\n\uff0c"
_NEEDS_QUOTES = re.compile(rf'[{_DIVIDERS}]|^["\s]|\s\Z')
_NAME = re.compile(
    rf'"((?:[^"]|"")++)"(?=[^\S\n]*(?:[{_DIVIDERS}]|\Z))|[^{_DIVIDERS}\s][^{_DIVIDERS}]*'
)
BY_TIMER = " (by timer)"
_MARK_WORDS = {NO_LOAD: "ready, no load", SWITCHED_OFF: "at rest, no load"}
_SET_UP_WORDS = re.compile(r"(?is)ready for\b ?(.*), no load")


class Action(StrEnum):
    SWITCH_ON = "switch on"
    WARM_UP = "warm up"  # from a standby
    SET_UP = "set up"
    LOAD = "load"
    END = "ends"  # only where the load then waits for its unload
    UNLOAD = "unload"
    STANDBY = "standby"
    SWITCH_OFF = "switch off"


@dataclass(frozen=True)
class Task:
    """One thing to do, so many `hours` from the start; `time` is None without a clock.

    `batch` is the number of the batch that it prepares or follows. `detail` names the standby, or
    the family of a set-up. A load has the `jobs`, the `fill` and the `cost`, and `stays_ready` if
    the plan says that the oven takes no rest before it. A replan's mark is a load of nothing.
    """

    oven: str
    hours: float
    action: Action
    batch: int | str | None = None
    detail: str = ""
    jobs: tuple[str, ...] = ()
    fill: float | None = None
    cost: float | None = None
    stays_ready: bool = False
    time: datetime | None = None
    family: str = ""  # of a load, where set-ups or the power depend on it
    by_timer: bool = False  # It switches the oven while nobody is there.
    steps: tuple[str, ...] = ()  # of each of the jobs, where there are routes
    is_reported: tuple[bool, bool] = False, False  # a load's start, and its end
    # The rest is for the reader, and is never read back.
    programme: str = ""
    temperature: float | None = None
    size: str = ""
    until: datetime | float | None = None  # a load's end, on the clock if there is one
    route: tuple[str, ...] = ()  # which jobs are at which step; at an unload, where they go next
    change: str = ""  # from the plan that this one replaces

    @property
    def mark(self) -> str:
        return self.jobs[0] if self.jobs and is_mark(self.jobs[0]) else ""

    @property
    def load(self) -> tuple[str, ...]:
        """The jobs that go into the oven."""
        return () if self.mark else self.jobs

    @property
    def words(self) -> str:
        """The action with its detail, such as "set up for temper"."""
        if mark := self.mark:
            return _MARK_WORDS.get(mark) or f"ready for {marked_family(mark)}, no load"
        joint = " for " if self.action == Action.SET_UP else ": "
        return f"{self.action}{joint}{self.detail}" if self.detail else str(self.action)

    @property
    def instruction(self) -> str:
        """The `words` as a sheet shows them."""
        return self.words + BY_TIMER * self.by_timer


def mark_in(words: str) -> str | None:
    """The mark whose task has these words."""
    if found := _SET_UP_WORDS.fullmatch(words):
        return set_up_mark(found[1])
    return next((mark for mark, own in _MARK_WORDS.items() if own == words.lower()), None)


def needs_offsets(tasks: Iterable[Task]) -> bool:
    """Whether the clocks change during the plan, so that a time alone may mislead."""
    times = [task.time for task in tasks if task.time]
    return len({time.replace(fold=fold).utcoffset() for time in times for fold in (0, 1)}) > 1


def job_list(jobs: Iterable[str]) -> str:
    """Names between commas. One that holds a comma itself stands in quotes, as in CSV."""
    return ", ".join(
        '"' + job.replace('"', '""') + '"' if _NEEDS_QUOTES.search(job) else job for job in jobs
    )


def listed_jobs(text: str) -> list[str]:
    """The names in a `job_list`, or between semicolons or line breaks."""
    return [
        name[1].replace('""', '"') if name[1] else name[0].strip() for name in _NAME.finditer(text)
    ]


def moment(when: datetime | float, since: datetime | None = None) -> str:
    """A moment in few letters. It needs no day if that is the day of `since`."""
    if not isinstance(when, datetime):
        return f"hour {when:.10g}"
    is_same_day = since is not None and since.date() == when.date()
    return f"{when:%a} {when.day} {when:%b} " * (not is_same_day) + time_of_day(when)


def time_of_day(when: datetime) -> str:
    """With an offset where the clocks repeat an hour."""
    return as_typed(when).partition(" ")[2]


def notes_on(load: Task) -> list[str]:
    """A line such as "harden, 850 °C, weight 420 kg, until 14:00", and those of its routes."""
    parts = (
        load.programme,
        "" if load.temperature is None else f"{load.temperature:.6g} °C",
        load.size,
        "" if load.until is None else f"until {moment(load.until, load.time)}",
    )
    return list(filter(None, (", ".join(filter(None, parts)), *load.route)))


def origin(sheet: Sequence[Task], now: float | None, start: datetime | None) -> str:
    """What tells a printed sheet from the one that replaces it. `now` is the hour of a replan.

    Its code follows from the loads alone, so the workbook, the page and the terminal agree on it.
    """
    hours, kind = now or 0, "First plan, as of" if now is None else "REPLAN of"
    made = moment(hours)
    if times := [(task.time, task.hours) for task in sheet if task.time]:
        time, since = (start, 0) if start else min(times, key=lambda each: abs(each[1] - hours))
        time = moment_at(time.replace(tzinfo=time.tzinfo or UTC), hours - since)
        made = f"{time:%a %Y-%m-%d %H:%M}"
    loads = sorted((at.oven, seconds(at.hours), sorted(at.jobs)) for at in sheet if at.load)
    return f"{kind} {made}; code {crc32(ascii(loads).encode()) >> 12:05X}"
