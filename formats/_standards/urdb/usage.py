"""How much the plant draws, which decides the tiers that it pays."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

import numpy as np

from touaco._model.arrays import Floats, Longs
from touaco._model.clock import DAY, Hours, WallClock, seconds
from touaco._model.errors import InputError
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
        """The highest load without the ovens, in kW, within these hours or else at any time."""
        begins, load = self._base
        if hours and self.start:
            inside = np.any([*map(WallClock.at(self.start, begins).within, hours)], axis=0)
            load = load[inside] if inside.any() else load
        return float(load.max(initial=0))

    @property
    def oven_power(self) -> float:
        """What all ovens together can add to the load."""
        return sum(map(_highest_power, self.machines))

    @cached_property
    def monthly_energy(self) -> float:
        """The kWh of a month of the base load, and of this plan's jobs in full batches."""
        energy = float(self._base[1].clip(0).mean()) * 24 * MONTH_DAYS
        needs = [at.needs for job in self.jobs for at in job.steps] + [at.needs for at in self.jobs]
        with suppress(InputError):  # The instance refuses a faulty job, and names its line.
            shop = Shop(self.machines, {name for each in needs for name in dict(each)})
            steps = (step for job in self.jobs for step in shop.steps_of(job))
            rooms = ((each, shop.capacities[each.name][0]) for each in self.machines)
            rates = (_highest_power(machine) / float(room) for machine, room in rooms if room)
            energy += sum(float(at.size[0]) * at.duration for at in steps) * min(rates, default=0)
        return energy

    @cached_property
    def _base(self) -> tuple[Longs, Floats]:
        """The second at which each metering interval begins, and its mean load."""
        span = seconds(self.horizon) if self.horizon and 0.1 < self.horizon < 9000 else 31 * DAY
        base, sun = (load_curve(each, span) for each in (self.site.base_load, self.site.generation))
        span = min(base.span, sun.span)
        edges = np.append(np.arange(0, span, max(seconds(self.site.interval), 60)), span)
        return edges[:-1], base.means(edges) - sun.means(edges)


def _highest_power(machine: Machine) -> float:
    powers = [machine.power, *dict(machine.family_power).values()]
    steps = [step for power in powers if isinstance(power, Sequence) for step in power]
    constant = [power for power in powers if not isinstance(power, Sequence)]
    return max([*constant, *(step.power for step in (*steps, machine.warm_up) if step)])
