"""How much the plant draws, which decides the tiers that it pays."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

import numpy as np

from touaco._model.arrays import Floats, Longs
from touaco._model.clock import DAY, Hours, WallClock, seconds
from touaco._model.job import Job
from touaco._model.machine import Machine
from touaco._model.site import Site, load_curve
from touaco._model.steps import Shop

MONTH_DAYS = 365.25 / 12


@dataclass(frozen=True)
class Usage:
    """The site's load counts up to the `horizon`, or else for a month."""

    start: datetime | None = None
    horizon: float | None = None
    site: Site = field(default_factory=Site)
    machines: Sequence[Machine] = ()
    jobs: Sequence[Job] = ()

    def base_peak(self, hours: Sequence[Hours] = ()) -> float:
        """The highest load without the ovens, in kW, within these hours or at any time."""
        begins, load = self._base
        if hours and self.start:
            clock = WallClock.at(self.start, begins)
            inside = np.any([clock.within(each) for each in hours], axis=0)
            load = load[inside] if inside.any() else load
        return float(load.max(initial=0))

    @property
    def oven_power(self) -> float:
        """What all ovens together can add to the load."""
        return sum(map(_highest_power, self.machines))

    @property
    def monthly_energy(self) -> float:
        """The kWh of a month of the base load, and of this plan's jobs in full batches."""
        needs = [at.needs for job in self.jobs for at in job.steps] + [at.needs for at in self.jobs]
        shop = Shop(self.machines, {name for each in needs for name in dict(each)})
        work = sum(
            float(at.size[0]) * at.duration for job in self.jobs for at in shop.steps_of(job)
        )
        rooms = ((each, shop.capacities[each.name][0]) for each in self.machines)
        rates = (_highest_power(machine) / float(room) for machine, room in rooms if room)
        base = float(self._base[1].clip(0).mean()) * 24 * MONTH_DAYS
        return base + work * min(rates, default=0)

    @cached_property
    def _base(self) -> tuple[Longs, Floats]:
        """The second at which each metering interval begins, and its mean load."""
        span = seconds(self.horizon) if self.horizon and 0.1 < self.horizon < 9000 else 31 * DAY
        load, sun = (load_curve(each, span) for each in (self.site.base_load, self.site.generation))
        span = min(load.span, sun.span)
        grid = np.append(np.arange(0, span, max(seconds(self.site.interval), 60)), span)
        return grid[:-1], load.means(grid) - sun.means(grid)


def _highest_power(machine: Machine) -> float:
    powers = [machine.power, *dict(machine.family_power).values()]
    steps = [step for power in powers if isinstance(power, Sequence) for step in power]
    constant = [power for power in powers if not isinstance(power, Sequence)]
    return max([*constant, *(step.power for step in (*steps, machine.warm_up) if step)])
