"""An instance as the solvers see it: whole slots and whole size units, in arrays."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from touaco._model.arrays import Flags, Floats, Ints, Longs
from touaco._model.clock import HOUR, describe_moment, seconds
from touaco._model.instance import Instance
from touaco._model.limits import MAX_SLOTS
from touaco._model.limits import NO_LIMIT as NO_LIMIT
from touaco._problem.costs import Costs
from touaco._problem.ovens import NO_FAMILY, Ovens
from touaco._problem.precision import Precision
from touaco._problem.rules import OVEN_RULES, ROUTE_RULES, SHOP_RULES, SITE_RULES, WINDOWS, Rules
from touaco._problem.site import SiteGrid
from touaco._problem.sizes import Sizes
from touaco._problem.view import ProblemView

_INTERCHANGING_RULES = SHOP_RULES - WINDOWS - {"machines", "unloading"}
_INDEPENDENT_RULES = OVEN_RULES | {
    *("durations by machine", "capacities", "temperature ranges", "staffed by machine"),
    *("unload_after", "move_fee"),
}
# At one price, nothing here rewards a later start.
_PACKING_RULES = ROUTE_RULES - {"warm_up", "site", "move_fee", "handling", "resources"}


@dataclass(frozen=True, eq=False)
class Problem:
    instance: Instance
    rules: Rules  # in force: stated, and able to bind
    sizes: Sizes
    slot: int  # in seconds; it divides the grid on which batches start
    stride: int  # the slots from one point of that grid to the next
    is_rounded: bool  # whether a time that bears on costs or ends is no whole number of slots
    horizon: float  # in hours; the slots may end sooner, where later ones are of no use
    deadline: float | None  # in hours, if only the cheapest plan by then is wanted
    price: Floats  # by slot: the mean price per kWh

    # By step; those of a job are consecutive, and in order. Releases and due dates are narrowed
    # along each route, and only its last step has late fees.
    duration: Ints  # the least on any of its ovens; see `duration_on`
    true_duration: Longs  # in seconds
    true_duration_on: Longs  # [step, machine]
    family: Ints  # Steps whose temperatures can never meet are of two families.
    release: Ints
    unload_due: Ints  # the slot by which it must be unloaded; `NO_LIMIT` if there is none
    # These due dates are last ends, which are `slots` for a step without one. See also `due_on`.
    due: Ints  # on the best of its ovens
    soft_due: Ints  # up to which no oven makes it pay a late fee
    max_duration: Ints  # up to `stay_until`; `NO_LIMIT` if it has none
    lateness: NDArray[np.void]  # as `Lateness` in costs.pxd
    eligible: NDArray[np.uint8]  # [step, machine]: allowed there, and small enough
    # [step, 2]: the ranks of its lowest and highest temperature, or 0 and `NO_LIMIT`. Under
    # "temperature ranges", a batch's highest lowest must not pass its lowest highest.
    temperature: Ints

    # Under "routes", a step starts at least `min_wait` after the `unload` of its `previous` one,
    # and at most `max_wait` after that one's end. A first step has the `previous` -1. Under
    # "max_wait from the past" it may have a `max_wait` even so, which is then its last start.
    previous: Ints
    min_wait: Ints
    max_wait: Ints  # `NO_LIMIT` if it has none

    # Under "resources", a step holds its `needs` from its batch's start to the `unload`. Under
    # "resources held in the past", some of the `stock` is `held` by batches that have begun.
    needs: Ints  # [step, resource]
    stock: Ints
    held: Ints  # [slot, resource], with one more row for the end; it never rises

    # Under "handling", a batch takes one person for so many slots from its start. When such a
    # batch starts, no more are being handled, itself included, than there are `people` then.
    handling: Ints  # by machine
    people: Ints  # by slot, with one more for the end; `NO_LIMIT` where none are stated

    # In a replan, where the old plan has each step; -1 if nowhere, off the grid, past the slots,
    # or on an oven that it may not use. Under "move_fee", a step pays for leaving that place.
    old_machine: Ints
    old_start: Ints
    move_fee: float

    ovens: Ovens  # solvers read these, and the prices, through `costs`
    calendar: Ints  # by machine: its row of the tables below
    cooling: Ints  # by machine: its "unload_after", which `ovens.changeover` includes

    # [calendar, slot], with one more column for the end. Down time, staffed hours, the horizon and
    # the deadline live here alone. Under "staffed by machine", the calendars' hours differ.
    room: Ints  # the longest batch that may start there
    clear: Ints  # the longest set-up or warm-up that may end there
    hot: Ints  # the longest time ready, or in a standby, that may end there
    unload: Ints  # when a batch that ends there is unloaded, which may be after the last slot
    stay_until: Ints  # up to when its `max_duration` counts: the unload, or the end if it cools

    price_floor: Floats | None = None  # by slot, if it `is_rounded`: the lowest price within it
    site: SiteGrid | None = None

    def __getstate__(self) -> dict[str, object]:
        """Without the cached properties, since the kernels' objects cannot be pickled."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def steps(self) -> int:
        return len(self.duration)

    @property
    def steps_per_job(self) -> float:
        return self.steps / int((self.previous < 0).sum())

    @property
    def machines(self) -> int:
        return len(self.calendar)

    @property
    def slots(self) -> int:
        return len(self.price)

    @property
    def grid(self) -> int:
        """The seconds from one possible start to the next."""
        return self.slot * self.stride

    @property
    def size(self) -> Longs:
        """For making plans. A bound takes `sizes.down`."""
        return self.sizes.up

    @property
    def capacity(self) -> Longs:
        return self.sizes.capacity

    @cached_property
    def duration_on(self) -> Ints:
        """[step, machine], which differ under "durations by machine". All are positive."""
        if "durations by machine" not in self.rules:
            return np.repeat(self.duration[:, None], self.machines, axis=1)
        return np.minimum(-(-self.true_duration_on // self.slot), MAX_SLOTS + 1).astype(np.int32)

    @cached_property
    def due_on(self) -> Ints:
        """[step, machine]: the last end there that meets its `unload_due`."""
        ends = np.column_stack([last_ends(row, self.unload_due) for row in self.unload])
        return np.ascontiguousarray(ends[:, self.calendar])

    @cached_property
    def lengths(self) -> Ints:
        """The lengths that a batch can have, rising."""
        if "durations by machine" in self.rules:
            return np.unique(self.duration_on[self.eligible > 0])
        return np.unique(self.duration)

    @cached_property
    def costs(self) -> Costs:
        return Costs(self)

    @cached_property
    def precision(self) -> Precision:
        work = int(self.duration.sum(dtype=np.int64))
        fees = [self.ovens.setup_cost.ravel(), self.lateness["fee"], self.lateness["rate"]]
        price = self.price if self.site is None else self.site.tariff
        return Precision(price, self.ovens, np.hstack(fees), self.hours(1), work, self.rules)

    @cached_property
    def at_tariff(self) -> "Problem":
        """With the prices that a planner sees for a batch; the worth of surplus is the site's."""
        return self if self.site is None else replace(self, price=self.site.tariff)

    @cached_property
    def without_move_fee(self) -> "Problem":
        """With the costs that a bill shows."""
        return replace(self, move_fee=0.0, rules=self.rules - {"move_fee"})

    def move_fees(self, step: int | Longs, machine: int | Ints, start: Ints | Longs) -> Floats:
        stays = (self.old_machine[step] == machine) & (self.old_start[step] == start)
        return np.where(stays | (self.old_start[step] < 0), 0.0, self.move_fee)

    @property
    def last_end(self) -> int:
        """The last deadline that is of interest."""
        if self.deadline is None:
            return self.slots
        return min(seconds(self.deadline) // self.slot, self.slots)

    @cached_property
    def waiting_pays(self) -> bool:
        """Otherwise every batch may as well start as soon as it can."""
        has_max_waits = (self.max_wait < self.slots).any()
        return bool(np.ptp(self.price) or has_max_waits or not self.rules <= _PACKING_RULES)

    @property
    def ovens_are_coupled(self) -> bool:
        """Whether the best starts on one oven may depend on the batches of another."""
        return not self.rules <= _INDEPENDENT_RULES

    @cached_property
    def usual_change(self) -> float:
        """What a batch usually gains or loses, when it moves to other prices."""
        return float(self.precision.spread * (self.duration.mean() * self.stride) ** 0.5)

    @property
    def batches_are_interchangeable(self) -> bool:
        """Whether any batch may run anywhere, and costs the same whatever ran before it."""
        return self.rules <= _INTERCHANGING_RULES and np.ptp(self.capacity) == 0

    @property
    def can_share(self) -> bool:
        """Whether any two jobs fit one batch."""
        return bool(np.sort(self.size)[:2].sum() <= self.capacity.max())

    @property
    def has_demand_charges(self) -> bool:
        return self.site is not None and bool(self.site.charges.any())

    @property
    def limits_stays(self) -> bool:
        """Whether a load's wait for staff may break a max_duration."""
        return "unloading" in self.rules and bool((self.max_duration < NO_LIMIT).any())

    @cached_property
    def alike_machines(self) -> list[tuple[int, ...]]:
        """The machines, in groups whose members may trade batches at any time."""
        if not self.rules <= SITE_RULES:
            return [(machine,) for machine in range(self.machines)]
        groups: dict[object, list[int]] = {}
        traits = zip(
            map(self.ovens.power_profiles, range(self.machines)),
            np.where(self.ovens.have_links, np.arange(self.machines), -1),
            *(self.capacity, self.sizes.min_load, self.ovens.changeover, self.calendar),
            strict=True,
        )
        for machine, trait in enumerate(traits):
            groups.setdefault((trait, self.eligible[:, machine].tobytes()), []).append(machine)
        return [tuple(machines) for machines in groups.values()]

    @cached_property
    def view(self) -> ProblemView:
        """The arrays, as the kernels take them."""
        return ProblemView(self)

    def runs(
        self, machine: int, length: int, release: int, due: int, family: int = NO_FAMILY
    ) -> tuple[Longs, Floats]:
        """The starts in a window at which a machine is open for so long, and those runs' costs."""
        starts = np.arange(release, due - length + 1)
        starts = starts[self.room[self.calendar[machine], starts] >= length]
        return starts, self.costs.runs(machine, starts, starts + length, family)

    def unloads(self, machine: int | Longs, end: Ints | Longs) -> Ints:
        unloads: Ints = self.unload[self.calendar[machine], end]
        return unloads

    def may_ride(self, job: int, machine: int, starts: Longs, length: int) -> Flags:
        """Whether the job's own times allow it each of these runs of the machine."""
        stays = self.stay_until[self.calendar[machine], starts + length] - starts
        in_window = (starts >= self.release[job]) & (starts + length <= self.due_on[job, machine])
        if self.previous[job] < 0:
            in_window &= starts <= self.max_wait[job]
        return np.asarray(in_window & (stays <= self.max_duration[job]))

    def may_share(self, one: Longs, other: Longs) -> Flags:
        """Whether the windows and longest durations of two jobs allow them one batch."""
        length = np.maximum(self.duration[one], self.duration[other])
        end = np.maximum(self.release[one], self.release[other]) + length
        longest = np.minimum(self.max_duration[one], self.max_duration[other])
        return (length <= longest) & (end <= np.minimum(self.due[one], self.due[other]))

    def hours(self, slots: int) -> float:
        return slots * self.slot / HOUR

    def describe(self, slot: int) -> str:
        """The start of a slot, as a planner would name it."""
        return describe_moment(self.instance.start, self.hours(slot))


def last_ends(unload: Ints, due: Ints) -> Ints:
    """The last end after which a load is out by each of these slots, given a row of `unload`."""
    return (np.searchsorted(unload, due, side="right") - 1).clip(0).astype(np.int32)
