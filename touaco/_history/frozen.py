"""A replan's frozen batches: those that have not begun, but stay as they are."""

from dataclasses import replace

from touaco._history.past import Past
from touaco._model.clock import HOUR, describe_moment, seconds
from touaco._model.errors import NoScheduleError
from touaco._model.front import Schedule
from touaco._model.instance import Instance
from touaco._model.job_ids import aborted_job
from touaco._model.resumed import Places
from touaco._verify.check import examined
from touaco._verify.facts import facts_of
from touaco._verify.placements import MISSING, Placement, placements_of


def frozen_places(instance: Instance, past: Past, freeze: float) -> Places:
    """Of the steps that were to begin before then. Raises if the verifier finds a fault in them."""
    aborted = {(aborted_job(job), step) for batch in past.kept for job, step in batch.keys}
    frozen = {
        key: place
        for key, place in past.places.items()
        if seconds(place[1]) < seconds(freeze) and key not in aborted
    }
    if not frozen or freeze <= past.now:
        return {}
    rows = [Placement(job, start, oven, step=step) for (job, step), (oven, start) in frozen.items()]
    rows += placements_of(Schedule(0, 0, past.kept))
    on_grid = replace(past.instance, slot=facts_of(instance).slot / HOUR)
    faults = [
        at for at in examined(on_grid, rows, past.now).verdict.violations if MISSING not in at
    ]
    placed = {row.key for row in rows}
    for before, step in zip([None, *instance.steps], instance.steps, strict=False):
        if step.key in frozen:
            oven, start = frozen[step.key]
            what = f"{step.label} on {oven!r} from {describe_moment(instance.start, start)}"
            if seconds(start) < seconds(past.now):
                faults.insert(0, f"{what} has not begun: {'; '.join(past.changes)}")
            elif before and step.follows and before.key not in placed:
                faults.append(f"{what} follows its step {before.name!r}, which is still to plan")
    if faults:
        raise unfreezable(NoScheduleError(faults[0], proven=True))
    return frozen


def unfreezable(error: NoScheduleError) -> NoScheduleError:
    advice = "freeze less, or delete the rows of a batch from the plan to let it move"
    return NoScheduleError(f"if the frozen batches stay, {error.reason}; {advice}", error.proven)
