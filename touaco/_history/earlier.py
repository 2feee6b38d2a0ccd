"""What a plan hands on once the instance's start has moved past some of its batches.

That is the work in progress, the ovens' states and the month's peak.
"""

from dataclasses import replace

from touaco._history.plan import (
    Rows,
    batches_by_oven,
    describe_batch,
    listed_steps,
    named,
    question,
)
from touaco._model.clock import HOUR, describe_moment, hours_from, moment_at, seconds
from touaco._model.errors import notice
from touaco._model.front import EarlierPeaks
from touaco._model.instance import Instance
from touaco._model.machine import OFF, Machine
from touaco._model.marks import NO_LOAD, SWITCHED_OFF, UNKNOWN_FAMILY, is_mark, set_up_mark
from touaco._model.site import Load
from touaco._model.steps import JobStep
from touaco._model.tariff import Periods
from touaco._verify.check import examined
from touaco._verify.earlier_peaks import highest_by_charge
from touaco._verify.facts import facts_of
from touaco._verify.placements import Placement, shifted
from touaco._verify.stand_ins import with_stand_ins
from touaco._verify.times import NEVER


def peaks_before_the_start(
    instance: Instance, rows: Rows, now: float, known: EarlierPeaks
) -> EarlierPeaks:
    """The highest of each demand charge in the start's month, of those `known` and the plan's."""
    peaks = highest_by_charge(instance, (*known, *_metered(instance, rows, now)))
    charges = instance.site.demand_charges if instance.site else ()
    higher = [
        peak
        for charge, peak in zip(charges, peaks, strict=True)
        if peak and peak[1] > (charge.peak_so_far or 0)
    ]
    for hours, power in dict.fromkeys(higher):
        reached = f"{power:.6g} kW at {describe_moment(instance.start, hours)}"
        notice(f"by the plan to keep, the site reached {reached}, which is already paid for")
    return tuple(dict.fromkeys(higher))


def _metered(instance: Instance, rows: Rows, now: float) -> EarlierPeaks:
    """The site's other load is not known for that time, so it counts as the least that it is."""
    site, start = instance.site, instance.start
    rows = [row for row in rows if row.start < 0]
    if not (rows and start and site and site.demand_charges):
        return ()
    # The hours since the month began, by way of noon, since the clocks may skip midnight.
    hours = 12 - hours_from(start, start.replace(day=1, hour=12, minute=0, second=0, fold=0))
    if hours <= 0:
        return ()
    load, sun = site.base_load, site.generation
    month = replace(
        with_stand_ins(instance, rows, seconds(now), done_before=NEVER),
        start=moment_at(start, -hours),
        horizon=hours,
        tariff=Periods([(hours, 1)]),
        machines=[
            replace(oven, down=(), stays_hot=(), starts_warm=False) for oven in instance.machines
        ],
        site=replace(
            site,
            base_load=min(load.values) if isinstance(load, Load) else load,
            generation=max(sun.values) if isinstance(sun, Load) else sun,
        ),
    )
    metering = examined(month, [shifted(row, hours) for row in rows], hours).metering
    assert metering is not None
    return tuple((peak.begin / HOUR - hours, round(peak.power, 6)) for peak in metering.peaks)


def from_the_start(instance: Instance, rows: Rows, now: float) -> Rows:
    """Without the batches that were over before the start, and have left the table."""
    if all(row.start >= 0 for row in rows):
        return rows
    listed = {job.id for job in instance.jobs}
    whole = with_stand_ins(instance, rows, seconds(now), done_before=NEVER)
    steps, ovens = {step.key: step for step in whole.steps}, batches_by_oven(instance, rows)

    def end_of(batch: Rows) -> float:
        return batch[0].start + max(steps[row.key].duration_on(row.machine or "") for row in batch)

    def is_listed(batch: Rows) -> bool:
        return any(row.job in listed for row in batch)

    over = [batch for own in ovens.values() for batch in own if end_of(batch) <= 0]
    _require_done(instance, over, is_all=sum(map(len, over)) == len(rows))
    kept: list[Placement] = []
    for machine in instance.machines:
        batches, count = ovens.pop(machine.name, []), 0
        # A route in progress holds on to its own batches, but not to those that came after them.
        past = sum(end_of(batch) <= 0 for batch in batches[1:])
        first = next((at for at, batch in enumerate(batches) if is_listed(batch)), past)
        batches[first:past] = filter(is_listed, batches[first:past])
        cooling = (machine.cool_down and machine.cool_down.duration) or 0
        for batch in batches:
            is_felt = (
                end_of(batch) + max(machine.changeover, machine.unload_after, cooling) > 0
                or batch[0].start >= 0
            )
            if is_felt or is_listed(batch):
                break
            count += 1
        if count:
            loaded = [steps[each[0].key] for each in batches[:count] if _has_family(each[0].job)]
            family = loaded[-1].family if loaded and machine.setups else None
            last = batches[count - 1]
            end = min(end_of(last), -1 / 60)  # Only a mark before the start costs nothing.
            batches[: count + 1] = _handed_on(
                machine, last[0].job, end, family, batches[count : count + 1]
            )
        kept += [row for batch in batches for row in batch]
    return kept + [row for own in ovens.values() for batch in own for row in batch]


def _has_family(job: str) -> bool:
    return job not in (NO_LOAD, SWITCHED_OFF)


def _handed_on(
    machine: Machine, last: str, end: float, family: str | None, following: list[list[Placement]]
) -> list[list[Placement]]:
    """The oven's next batch, after a mark if it is in another state than the instance says."""
    rows = following[0] if following else []
    rest = next((row.rest for row in rows if row.rest is not None), None)
    is_off = not machine.starts_warm and (last == SWITCHED_OFF or rest in (None, OFF))
    is_off &= all((row.rest_start or 0) <= 0 <= (row.warm_up_start or 0) for row in rows)
    if family == UNKNOWN_FAMILY and machine.last_family is not None:
        family = None
    if family in (None, machine.last_family) and (is_off or not machine.warm_up):
        return [[replace(row, rest_start=None) for row in rows]]
    if is_off and machine.warm_up:
        rows = [replace(row, rest=OFF, rest_start=end) for row in rows]
    return [
        [Placement(NO_LOAD if family is None else set_up_mark(family), end, machine.name)],
        rows,
    ]


def _require_done(instance: Instance, over: list[list[Placement]], is_all: bool) -> None:
    """A job of the table that ended before the start may be a new one, with an old id."""
    facts = facts_of(instance)
    loads = [batch for batch in over if not is_mark(batch[0].job)]

    def last_steps_in(batch: Rows) -> list[JobStep]:
        return [step for step in listed_steps(instance, batch) if facts.ends_its_job(step.key)]

    start = describe_moment(instance.start, 0)
    if is_all and (ids := [step.job for batch in loads for step in last_steps_in(batch)]):
        raise question(
            f"the plan to keep has ended by the start, {start}, and the table still has "
            f"{named(ids)}; to replan, give the instance that plan's `start`; if these jobs are "
            "new, plan without --keep"
        )
    if all(row.key in facts.step_index for batch in loads for row in batch):
        return
    for batch in loads:
        if ids := [step.job for step in last_steps_in(batch) if step.due is None or step.due > 0]:
            raise question(
                f"{describe_batch(instance, batch)} ended before the start, {start}, but the "
                f"table, which other such jobs have left, has {named(ids)}; take what is done out "
                "of the table, and delete from the plan what is to run again"
            )
