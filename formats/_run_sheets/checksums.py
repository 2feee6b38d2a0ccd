"""How a reader tells what a planner has changed in a run sheet, and what that leaves stale.

The hidden column "Seal" holds `checksum=value` for each fact as it was written. The checksum is
of the cells on which the fact rests, so it is found only while those are unchanged. Checksums
count in whichever row they stand, and a lost one only makes its fact count as changed.
"""

from base64 import b32encode
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from hashlib import blake2s
from itertools import groupby
from typing import Generic, TypeVar
from urllib.parse import quote

from touaco._digest.tasks import Action, Task
from touaco._model.clock import seconds
from touaco._model.front import EarlierPeaks
from touaco.formats._writing.rows import number_text, peaks_text

GOING_DOWN = (Action.SWITCH_OFF, Action.STANDBY)
COMING_UP = (Action.SWITCH_ON, Action.WARM_UP)
READY = "ready"
NOW_KEY = "now"  # a replan's moment and its earlier peaks rest on no cell
AnyTask = TypeVar("AnyTask", bound=Task)
Replan = tuple[float, EarlierPeaks]
Checksums = dict[str, list[str]]


@dataclass(frozen=True)
class Pause(Generic[AnyTask]):
    """What lies before a load. There is a load for each batch."""

    before: AnyTask | None
    switchings: list[AnyTask]
    load: AnyTask

    @property
    def key(self) -> str:
        """Its value is READY if the oven is known to take no rest."""
        return _key(self.before and _content(self.before), _content(self.load), not self.switchings)


def pauses_in(tasks: Iterable[AnyTask]) -> Iterator[Pause[AnyTask]]:
    """Of the tasks at one time, a mark ends the pause before them, and a load that after them."""
    ordered = sorted(tasks, key=lambda s: (s.oven, seconds(s.hours), not s.mark, bool(s.load)))
    for _, of_oven in groupby(ordered, lambda task: task.oven):
        before: AnyTask | None = None
        switchings: list[AnyTask] = []
        for task in of_oven:
            if task.action == Action.LOAD:
                yield Pause(before, switchings, task)
                before, switchings = task, []
            elif task.action in GOING_DOWN + COMING_UP:
                switchings.append(task)


def time_key(task: Task) -> str:
    """Its values are the hours, and the offset that a cell's date cannot hold."""
    shown = f"{task.time:%Y%m%d%H%M%S}" if task.time else seconds(task.hours)
    return _key(_number(task), task.words.split(), shown)


def oven_key(task: Task) -> str:
    """Two ovens may have the very same task at one time, so this is a checksum of its own."""
    return _key(time_key(task), task.oven.strip())


def load_key(load: Task) -> str:
    """Its values are the fill, the cost, the family, and any steps in the order of the jobs' names.

    With it, the batch ends as it did.
    """
    return _key(_number(load), _content(load))


def plan_key(tasks: Iterable[Task]) -> str:
    """Its values are the makespan and the cost."""
    return _key(*sorted((time_key(task), *_content(task)) for task in tasks))


def checksum_cells(
    tasks: Sequence[Task], totals: Sequence[float], replan: Replan | None
) -> list[str]:
    """The hidden cell of each task."""
    pauses = {id(pause.load): pause for pause in pauses_in(tasks)}
    cells: list[str] = []
    for task in tasks:
        offset = f"{task.time:%z}" if task.time else ""
        checksums = [_checksum(time_key(task), task.hours, offset), _checksum(oven_key(task))]
        if pause := pauses.get(id(task)):
            fill, family = task.fill and round(task.fill, 6), quote(task.family, safe="")
            by_job = sorted(zip(task.jobs, task.steps, strict=False))
            steps = (quote(step, safe="") for _, step in by_job)
            checksums.append(_checksum(load_key(task), fill, task.cost, family, *steps))
            checksums.append(_checksum(pause.key, READY * task.stays_ready))
        if replan:
            checksums.append(_checksum(NOW_KEY, replan[0], peaks_text(replan[1])))
        if not cells:
            checksums.append(_checksum(plan_key(tasks), *totals))
        cells.append(" ".join(checksums))
    return cells


def checksums_in(cells: Iterable[str]) -> Checksums:
    """The values of each key, filled up with blanks."""
    pairs = (checksum.partition("=") for cell in cells for checksum in cell.split())
    return {key: [*values.split("/"), "", ""] for key, _, values in pairs}


def _checksum(key: str, *values: str | float | None) -> str:
    texts = (number_text(each) if isinstance(each, float | int) else each or "" for each in values)
    return f"{key}={'/'.join(texts)}"


def _number(task: Task) -> str:
    return str(task.batch or "").strip()


def _content(task: Task) -> tuple[str, int, list[str]]:
    return task.oven.strip(), seconds(task.hours), sorted(task.jobs)


def _key(*facts: object) -> str:
    return b32encode(blake2s(ascii(facts).encode()).digest()[:7]).decode()[:10]
