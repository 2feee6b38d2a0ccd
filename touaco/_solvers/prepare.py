"""The choice of the slot and the horizon. Times are seconds from the start."""

import math
from dataclasses import replace

import numpy as np

from touaco._model.arrays import Longs
from touaco._model.clock import (
    DAY,
    HOUR,
    WEEK,
    Hours,
    describe_hours,
    describe_moment,
    describe_slot,
    in_hours,
    seconds,
    turning_points,
    typed_moment,
)
from touaco._model.curve import Curve
from touaco._model.errors import InputError, notice
from touaco._model.instance import Instance, passes_horizon
from touaco._model.limits import MAX_HOURS, MAX_SLOTS, require_type, too_many_slots
from touaco._model.site import REPEAT_HINT, Load, load_curve, load_ends, loads_of
from touaco._model.tariff import (
    FALLBACK_HINT,
    Series,
    needs_clock,
    notice_assumed_prices,
    price_curve,
    price_cycle,
)
from touaco._paper.reference_points import makespan_upper
from touaco._problem.problem import Problem
from touaco._problem.rounding import InstanceArrays
from touaco._problem.rules import SHOP_RULES
from touaco._problem.site import SiteGrid
from touaco._search.quick import quick_schedule

_DEFAULT_SLOTS = (3600, 1800, 900)
# Times off the grid take finer slots. There may be `_FINE_SLOTS` of any length, or `_FINE_CELLS`
# for all machines together, if no more than `_FINE_STRIDE` lie between two starts.
_FINE_SLOTS, _FINE_CELLS, _FINE_STRIDE = 50_000, 500_000, 100


def prepare(instance: Instance, deadline: float | None = None, refine: bool = True) -> Problem:
    """Choose the grid and the horizon, and put the instance into slots.

    If it may `refine` them, these are so much shorter than the grid that no time is rounded.
    """
    passed = instance.horizon if passes_horizon(deadline, instance.horizon) else None
    if passed:
        instance = replace(instance, horizon=None)
    arrays = InstanceArrays(instance)
    quarters = seconds(deadline or 0) // _DEFAULT_SLOTS[-1] * _DEFAULT_SLOTS[-1]
    slot = _slot(instance, math.gcd(arrays.common_step, quarters, _site_step(instance)))
    if deadline is None and instance.horizon is None:
        slot, horizon, curve = _by_default(arrays, slot)
    else:
        slot, horizon, curve = _up_to(arrays, slot, deadline)
    horizon, curve = _within_loads(instance, deadline, horizon, curve)
    if passed:  # A site's own peaks count up to the horizon, so the cost needs a definite one.
        instance = replace(instance, horizon=horizon / HOUR)
        if horizon / HOUR > passed:
            stated = describe_moment(instance.start, passed)
            notice(
                f"planning past the horizon at {stated}, for the deadline; to check or plot this "
                f'plan, give --horizon "{typed_moment(instance.start, horizon / HOUR)}"'
            )
    _notice_missed_changes(instance, curve, slot)
    _notice_cold_breaks(instance)
    notice_assumed_prices(instance.tariff, instance.start, curve.span)
    fine = _fine_slot(arrays, slot, curve) if refine else slot
    problem = arrays.on_grid(fine, curve.span // fine, deadline, slot // fine)
    return priced(replace(problem, instance=instance, horizon=horizon / HOUR), curve)


def prices(instance: Instance) -> Series:
    """The mean price per kWh in each slot up to the horizon. The series' `step` is the slot."""
    problem = prepare(require_type(instance, Instance, "instance"), refine=False)
    slots = seconds(problem.horizon) // problem.slot
    if slots > MAX_SLOTS:
        notice(f"showing the first {MAX_SLOTS:,} of {slots:,} slots")
        slots = MAX_SLOTS
    if slots > problem.slots:  # Solvers lay out only the time that can be of use.
        whole = replace(instance, horizon=problem.hours(slots), slot=problem.hours(1))
        problem = prepare(whole, refine=False)
    return Series(problem.at_tariff.price.tolist(), problem.hours(1))


def _fine_slot(arrays: InstanceArrays, slot: int, curve: Curve) -> int:
    """The longest part of the slot that rounds no cost and no end, or the slot if that is too fine.

    A warm-up or cool-down may begin at any time, and so may best meet a change of the price.
    """
    exact = int(np.gcd.reduce(np.concatenate([[slot], *arrays.costing_times.values()])))
    changes = curve.edges[:-1] if "warm_up" in arrays.rules else curve.edges[:1]
    for fine in (math.gcd(exact, int(np.gcd.reduce(changes))), exact):
        slots = curve.span // fine
        cells = slots * len(arrays.instance.machines)
        if slots <= _FINE_SLOTS or (slot <= _FINE_STRIDE * fine and cells <= _FINE_CELLS):
            return fine
    return slot


def priced(problem: Problem, curve: Curve) -> Problem:
    edges, site = np.arange(problem.slots + 1) * problem.slot, problem.instance.site
    floor = curve.floors(edges) if problem.is_rounded else None
    if site is None:
        return replace(problem, price=curve.means(edges), price_floor=floor)
    grid = SiteGrid(problem.instance, curve, problem.slot, problem.slots)
    if floor is not None:
        floor = np.where(np.diff(grid.first_piece) > 0, floor.clip(max=site.export_price), floor)
    return replace(problem, price=grid.price, price_floor=floor, site=grid)


def _within_loads(
    instance: Instance, deadline: float | None, horizon: int, curve: Curve
) -> tuple[int, Curve]:
    """The horizon and the prices, cut where a load of the site ends."""
    for name, end in load_ends(instance.site).items() if instance.site else ():
        if end < curve.span:
            if end < min(deadline * HOUR if deadline else math.inf, horizon):
                moment = describe_moment(instance.start, end / HOUR)
                notice(f"planning up to {moment} only, where the {name} ends; {REPEAT_HINT}")
            horizon, curve = end, curve.cut(end)
    return horizon, curve


def _notice_missed_changes(instance: Instance, curve: Curve, slot: int) -> None:
    """The grid counts from the start, and so may miss the changes of a tariff on the clock."""
    changes = curve.edges[1:-1]
    if instance.start is None or not needs_clock(instance.tariff) or not len(changes):
        return
    if wait := int(changes[0] % np.gcd.reduce(np.diff(changes), initial=slot)):
        later = typed_moment(instance.start, wait / HOUR)
        notice(
            f"batches begin every {describe_slot(slot)} from the start, which misses the changes "
            f"of the price, so cheaper plans may exist; a start at {later} meets them"
        )


def _notice_cold_breaks(instance: Instance) -> None:
    """A recurring down time that is shorter than the warm-up is most likely a break."""
    for oven in instance.machines:
        warm_up = oven.warm_up.duration or 0 if oven.warm_up else 0
        recurring = (each for each in oven.off_while_down if isinstance(each, Hours))
        if any(((each.end - each.begin) % 24 or 24) < warm_up for each in recurring):
            notice(
                f"{oven.name!r} is off in its recurring down time, and warms up for "
                f"{describe_hours(warm_up)} after each; for a break, add `stays_hot: true` to it"
            )


def _site_step(instance: Instance) -> int:
    """The longest slot that meets each change of a load, and the hours of each demand charge."""
    if instance.site is None:
        return 0
    edges = [load_curve(at, 2 * at._length).edges[:-1] for at in loads_of(instance.site).values()]
    hours = [at for each in instance.site.demand_charges for at in each.hours]
    if instance.start is not None and hours:
        edges.append(turning_points(instance.start, WEEK, hours))
    return int(np.gcd.reduce(np.hstack([[0], *edges])))


def _slot(instance: Instance, step: int, curve: Curve | None = None) -> int:
    """The stated slot, or a default that divides `step` and meets each change of the `curve`."""
    if instance.slot is not None:
        return seconds(instance.slot)
    if curve is not None:
        step = math.gcd(step, int(np.gcd.reduce(curve.edges[:-1])))
    return next((slot for slot in _DEFAULT_SLOTS if step % slot == 0), _DEFAULT_SLOTS[-1])


def _up_to(arrays: InstanceArrays, slot: int, deadline: float | None) -> tuple[int, int, Curve]:
    """The slot, the horizon and the prices: as stated, or up to the cool-down after a deadline."""
    instance, horizon = arrays.instance, seconds(arrays.instance.horizon or 2 * MAX_HOURS)
    if deadline is not None:
        last = max(seconds(deadline), int(arrays.ovens.since.max()))
        cooling = int(arrays.ovens.last_cool_down.max())
        horizon = min(horizon, -(-last // slot + -cooling // slot) * slot)
    curve = price_curve(instance.tariff, instance.start, min(horizon, (MAX_SLOTS + 1) * slot))
    slot = _slot(instance, slot, curve)
    if curve.span // slot > MAX_SLOTS:
        what = "horizon" if deadline is None else "deadline"
        raise too_many_slots(f"the {what} takes {horizon // slot:,} slots", "horizon")
    if curve.span < (horizon if deadline is None else seconds(deadline)):
        end = describe_moment(instance.start, curve.span / HOUR)
        if deadline is None:
            cause = f"the prices end at {end}, before the horizon; {FALLBACK_HINT}"
            raise InputError(cause, ("horizon",))
        notice(f"planning up to {end} only, where the prices end; {FALLBACK_HINT}")
    return slot, curve.span, curve


def _by_default(arrays: InstanceArrays, slot: int) -> tuple[int, int, Curve]:
    """The slot, the default horizon, and as much of the prices before it as can be of use."""
    instance, cycle = arrays.instance, price_cycle(arrays.instance.tariff)
    on_clock, site = False, instance.site
    site_varies = site is not None and bool(instance.start or loads_of(site))
    if cycle is not None and not (arrays.staffed or arrays.recurring_down or site_varies):
        slot = _slot(instance, slot, cycle.repeated(2 * cycle.span).merged())
        horizon, needed = _cycle_horizon(arrays, cycle, slot)
    elif cycle is None and isinstance(instance.tariff, Series):
        horizon = needed = price_curve(instance.tariff, None, 2 * MAX_HOURS * HOUR).span
    else:
        horizon = needed = _clock_horizon(arrays, slot)
        on_clock = True
    reach = min(needed, MAX_SLOTS * slot, needed if cycle is None else cycle.longest_repeat)
    curve = price_curve(instance.tariff, instance.start, reach)
    slot = _slot(instance, slot, curve)
    curve = curve.cut(MAX_SLOTS * slot)
    if on_clock:
        horizon = curve.span
        if site is None or all(end >= horizon for end in load_ends(site).values()):
            notice(f"planning up to {describe_moment(instance.start, horizon / HOUR)}, the horizon")
    elif curve.span < needed:
        end = describe_moment(instance.start, curve.span / HOUR)
        notice(f"planning up to {end} only, to keep within the limits; a longer slot goes further")
    return slot, horizon, curve


def _clock_horizon(arrays: InstanceArrays, slot: int) -> int:
    """Three times a quick schedule for each turn, and at least a week, in whole hours."""
    instance, two_years = arrays.instance, min(731 * DAY // slot, MAX_SLOTS)
    starts = np.arange(two_years + 1) * slot
    if not in_hours(arrays.staffed, instance.start, starts).any():
        cause = f"no {describe_slot(slot)} slot begins in the staffed hours; use a shorter slot"
        raise InputError(cause, ("staffed",))
    slots = quick_schedule(arrays, slot)[0]
    # A job or set-up may outlast all open hours, or never end where somebody can unload it.
    if slots > MAX_SLOTS and (arrays.recurring_down or "unloading" in arrays.rules):
        slots = int(arrays.release.max() + arrays.duration.sum() + arrays.min_wait.sum()) // slot
    if slots > MAX_SLOTS:
        raise too_many_slots("the work takes too many slots", "jobs")
    whole, since = math.lcm(slot, HOUR), arrays.ovens.since
    span = max(3 * _turns(arrays) * (slots * slot - int(since.min())), WEEK)
    return -(-(int(since.max()) + span) // whole) * whole


def _turns(arrays: InstanceArrays) -> int:
    """In how many groups the ovens may have to take turns under the site's limit."""
    site = arrays.instance.site
    if site is None or site.max_power is None:
        return 1
    base = max(site.base_load.values) if isinstance(site.base_load, Load) else site.base_load
    strongest_first = np.sort(arrays.ovens.run_powers[1])[::-1]
    at_once = int((strongest_first.cumsum() <= site.max_power - base).sum())
    return math.ceil(len(strongest_first) / max(at_once, 1))


def _cycle_horizon(arrays: InstanceArrays, cycle: Curve, slot: int) -> tuple[int, int]:
    """The paper's upper bound on the makespan, and how much of it can be of use.

    It counts from the first cycle after every release and down time.
    """

    def up(times: Longs) -> Longs:
        return -(-times // slot) * slot

    if arrays.duration.max() > MAX_SLOTS * slot:
        raise too_many_slots("a job takes too many slots", "jobs")
    # The grid and the prices repeat together only after this long.
    period = math.lcm(cycle.span, slot)
    if period > min(MAX_SLOTS * slot, cycle.longest_repeat):
        period = cycle.span
    cycle = cycle.repeated(period) if period > cycle.span else cycle
    settled = int(up(np.concatenate((arrays.release, arrays.times["down"]))).max())
    times = {name: int(up(each).max(initial=0)) for name, each in arrays.ovens.times.items()}
    settled += times["warm_up"]
    pause = max(times["changeover"], times["setups"])
    lengths = np.sort(up(arrays.duration) + up(arrays.min_wait) + pause)[::-1]
    cheapest = np.flatnonzero(cycle.prices == cycle.prices.min())
    begins, ends = cycle.edges[cheapest], cycle.edges[cheapest + 1]
    horizon = -(-settled // period) * period
    horizon += makespan_upper(lengths, up(begins), ends, period)
    horizon = -(-horizon // slot) * slot + times["cool_down"]
    if not arrays.rules <= SHOP_RULES:
        return horizon, horizon
    # One cheapest period that holds all the jobs in a row leaves nothing to gain after it.
    cycles = (settled // period + np.arange(2)[:, None]) * period
    done = up(np.maximum(begins + cycles, settled)) + int(lengths.sum())
    roomy = (done <= ends + cycles) | (np.ptp(cycle.prices) == 0)
    needed = int(done[roomy].min(initial=horizon))
    return horizon, -(-needed // slot) * slot
