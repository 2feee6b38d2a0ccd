"""How the loads of a plan differ from those of the plan that it replaces."""

from collections import defaultdict
from collections.abc import Iterable

from touaco._digest.batches import NumberedBatch
from touaco._digest.notes import moment
from touaco._digest.tasks import job_list
from touaco._model.clock import HOUR, moment_at, seconds
from touaco._model.instance import Instance
from touaco._model.marks import is_mark
from touaco._model.steps import StepKey
from touaco._verify.placements import Placement
from touaco._verify.stated import as_reported, place_of

Place = tuple[str, int]  # an oven, and the second at which it is loaded


class OldLoads:
    def __init__(self, instance: Instance, rows: Iterable[Placement]) -> None:
        self._start, listed = instance.start, {job.id for job in instance.jobs}
        self.place_of: dict[StepKey, Place] = {}
        self.loads: dict[Place, set[StepKey]] = defaultdict(set)
        for row in as_reported(instance, list(rows)):
            if row.job in listed or not is_mark(row.job):
                self.place_of[row.key] = place = place_of(instance, row)
                self.loads[place].add(row.key)

    def change(self, batch: NumberedBatch) -> str:
        """In a foreman's words; nothing if it has begun, or the old plan has the same load."""
        if batch.has_begun:
            return ""
        keys, before = set(batch.keys), self.loads.get((batch.machine, seconds(batch.start)), set())
        if keys & before:
            sides = {"with": sorted(keys - before), "without": sorted(before - keys)}
            words = [
                f"{word} {job_list(job for job, _ in own)}" for word, own in sides.items() if own
            ]
            return f"now {', and '.join(words)}" if words else ""
        source = self.place_of.get(batch.keys[0])
        if source and self.loads[source] == keys:
            oven, hours = source[0], source[1] / HOUR
            when = moment_at(self._start, hours) if self._start else hours
            return f"moved from {oven}, {moment(when)}"
        return "new load"
