"""How much the plant draws, which decides the tier of a demand charge."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from touaco._model.clock import DAY, Hours, WallClock, seconds
from touaco._model.machine import Machine
from touaco._model.site import Site, load_curve


class Usage(NamedTuple):
    """The site's load counts up to the `horizon`, or else for a month."""

    start: datetime | None = None
    horizon: float | None = None
    site: Site | None = None
    machines: Sequence[Machine] = ()

    def base_peak(self, hours: Sequence[Hours]) -> float:
        """The highest load without the ovens, in kW, within these hours or else at any time."""
        site = self.site or Site()
        span = seconds(self.horizon) if self.horizon and 0.1 < self.horizon < 9000 else 31 * DAY
        base, sun = (load_curve(each, span) for each in (site.base_load, site.generation))
        span = min(base.span, sun.span)
        edges = np.append(np.arange(0, span, max(seconds(site.interval), 60)), span)
        load = base.means(edges) - sun.means(edges)
        if hours and self.start:
            inside = np.any([*map(WallClock.at(self.start, edges[:-1]).within, hours)], axis=0)
            load = load[inside] if inside.any() else load
        return float(load.max(initial=0))

    @property
    def oven_power(self) -> float:
        """What all ovens together can add to the load."""
        return sum(map(_highest_power, self.machines))


def _highest_power(machine: Machine) -> float:
    powers = [machine.power, *dict(machine.family_power).values()]
    steps = [step for power in powers if isinstance(power, Sequence) for step in power]
    constant = [power for power in powers if not isinstance(power, Sequence)]
    return max([*constant, *(step.power for step in (*steps, machine.warm_up) if step)])
