"""What a plan hands on once the instance's start has moved past some of its batches.

That is the work in progress, the ovens' states and the month's peak.
"""

from dataclasses import replace
from itertools import chain

from touaco._model.clock import HOUR, describe_moment, hours_from, moment_at, seconds
from touaco._model.errors import notice
from touaco._model.front import EarlierPeaks
from touaco._model.instance import Instance
from touaco._model.machine import OFF, Machine
from touaco._model.marks import NO_LOAD, SWITCHED_OFF, UNKNOWN_FAMILY, set_up_mark
from touaco._model.site import Load
from touaco._model.tariff import Periods
from touaco._verify.carried_over import highest_by_charge
from touaco._verify.check import Audit
from touaco._verify.placements import Placement, shifted
from touaco._verify.stated import Rows, StatedBatch, stated_batches, with_stand_ins


def peaks_before_the_start(
    instance: Instance, rows: Rows, now: int, known: EarlierPeaks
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


def _metered(instance: Instance, rows: Rows, now: int) -> EarlierPeaks:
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
        with_stand_ins(instance, rows, now),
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
    metering = Audit(month, [shifted(row, hours) for row in rows], hours).metering
    assert metering is not None
    return tuple((peak.begin / HOUR - hours, round(peak.power, 6)) for peak in metering.peaks)


def from_the_start(instance: Instance, rows: Rows, now: int) -> Rows:
    """Without the batches that were over before the start, and have left the table."""
    if all(row.start >= 0 for row in rows):
        return rows
    listed = {job.id for job in instance.jobs}
    stated = stated_batches(with_stand_ins(instance, rows, now), rows)

    def is_listed(batch: StatedBatch) -> bool:
        return any(row.job in listed for row in batch.rows)

    kept = [row for at in stated if at.oven not in at.facts.machine_index for row in at.rows]
    for machine in instance.machines:
        batches = [batch for batch in stated if batch.oven == machine.name]
        # A route in progress holds on to its own batches, but not to those that came after them.
        past = sum(batch.listed_end <= 0 for batch in batches[1:])
        first = next((at for at, batch in enumerate(batches) if is_listed(batch)), past)
        batches[first:past] = filter(is_listed, batches[first:past])
        cooling = (machine.cool_down and machine.cool_down.duration) or 0
        felt = seconds(max(machine.changeover, machine.unload_after, cooling))
        stay = (at.start >= 0 or at.listed_end + felt > 0 or is_listed(at) for at in batches)
        count = [*stay, True].index(True)
        own = [batch.rows for batch in batches[count:]]
        if count:
            own[:1] = [_handed_on(machine, batches[:count], own[0] if own else [])]
        kept += chain(*own)
    return kept


def _handed_on(machine: Machine, gone: list[StatedBatch], rows: Rows) -> Rows:
    """The rows of the oven's next batch, after a mark if its state is not the instance's."""
    loaded = [at for at in gone if at.rows[0].job not in (NO_LOAD, SWITCHED_OFF)]
    family = loaded[-1].family if loaded and machine.setups else None
    end = min(gone[-1].listed_end, -60) / HOUR  # Only a mark before the start costs nothing.
    rest = next((row.rest for row in rows if row.rest is not None), None)
    was_off = gone[-1].rows[0].job == SWITCHED_OFF
    is_off = not machine.starts_warm and (was_off or rest in (None, OFF))
    is_off &= all((row.rest_start or 0) <= 0 <= (row.warm_up_start or 0) for row in rows)
    if family == UNKNOWN_FAMILY and machine.last_family is not None:
        family = None
    if family in (None, machine.last_family) and (is_off or not machine.warm_up):
        return [replace(row, rest_start=None) for row in rows]
    if is_off and machine.warm_up:
        rows = [replace(row, rest=OFF, rest_start=end) for row in rows]
    return [Placement(NO_LOAD if family is None else set_up_mark(family), end, machine.name), *rows]
