"""What the shift does at each oven, in order of time."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum

from touaco._model.machine import OFF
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


def tasks_around(
    load: Task,
    end: float | None,
    unload: float | None,
    rest: str | None,
    rest_start: float | None,
    warm_up_start: float | None,
    setup: Task | None = None,
) -> Iterator[Task]:
    """A load, with the pause before it and its unload, as far as their times are known."""
    if load.mark and load.hours < 0:  # It only hands on the state in which last week left the oven.
        rest, setup = None, None
    is_off = (rest or "").casefold() == OFF
    if rest and rest_start is not None:
        action, name = (Action.SWITCH_OFF, "") if is_off else (Action.STANDBY, rest)
        yield Task(load.oven, rest_start, action, detail=name)
    if rest and warm_up_start is not None:
        action = Action.SWITCH_ON if is_off else Action.WARM_UP
        yield Task(load.oven, warm_up_start, action, load.batch)
    if setup:
        yield setup
    yield replace(load, fill=None) if load.mark else replace(load, until=end and float(end))
    if end is not None and not load.mark:
        if unload is not None and unload > end:
            yield Task(load.oven, end, Action.END, load.batch)
        yield Task(load.oven, max(unload or end, end), Action.UNLOAD, load.batch)


def in_order(tasks: Iterable[Task], clock: Callable[[float], datetime | None]) -> list[Task]:
    """The tasks of one oven, on the clock. One that sends it to rest joins the batch before."""
    ordered: list[Task] = []
    for task in tasks:
        follows = ordered and task.action in (Action.SWITCH_OFF, Action.STANDBY)
        batch = ordered[-1].batch if follows else task.batch
        until = (clock(task.until) if isinstance(task.until, float) else None) or task.until
        ordered.append(replace(task, batch=batch, time=clock(task.hours), until=until))
    return sorted(ordered, key=lambda task: task.hours)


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
