"""Random shops whose orders are washed, hardened and tempered, again around a hidden plan."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from itertools import count
from random import Random
from typing import NamedTuple

import numpy as np

from touaco._model.clock import Shift
from touaco._model.errors import InputError
from touaco._model.front import Batch
from touaco._model.job import Job, Step
from touaco._model.machine import OFF, Machine
from touaco._model.site import Load, Site
from touaco._study.shop import MOST_OVENS, Draft, ShopClass, capacity_of, drawn_sizes
from touaco._study.shop_ovens import (
    STAFFED,
    between,
    equipped,
    first_start,
    lead_time,
    most_power,
    unload_at,
)
from touaco._study.shop_site import drawn_site


class _Stage(NamedTuple):
    name: str
    family: str
    group: str
    hours: tuple[float, float]
    min_wait: float = 0
    max_wait: float | None = None


_HARDEN = _Stage("harden", "harden", "hard", (3, 7))
_ROUTES = {  # with how often each is drawn
    (_HARDEN, _Stage("temper", "temper-hot", "temper", (2, 4), max_wait=6)): 7,
    (
        _Stage("wash", "wash", "wash", (1, 1)),
        _Stage("carburize", "carburize", "hard", (6, 10), max_wait=24),
        _Stage("temper", "temper-low", "temper", (2, 3), min_wait=1, max_wait=4),
    ): 7,
    (_Stage("anneal", "anneal", "hard", (5, 9)),): 4,
    (
        _HARDEN,
        _Stage("temper-1", "temper-hot", "temper", (2, 3), max_wait=4),
        _Stage("temper-2", "temper-hot", "temper", (2, 3), min_wait=2),
    ): 2,
}
_KW_PER_UNIT = {"hard": (2.8, 4.2), "temper": (1.2, 1.7), "wash": (0.5, 0.7)}  # of capacity
_GROUPS_IN_TURN = ("hard", "temper", "wash", "hard", "temper", "hard", "hard", "temper")
_BASKETS = 8


@dataclass(frozen=True, kw_only=True)
class RouteShopClass(ShopClass):
    """`limits` adds baskets, temperatures, a crew and fixtures. Loads wait for the staff."""

    limits: bool = False
    windows: float = 0.65
    slack: float = 48

    def __post_init__(self) -> None:
        super().__post_init__()
        if self._oven_count() < len(_KW_PER_UNIT):
            raise InputError("routes need 3 ovens: to wash, to harden and to temper", ("ovens",))

    def _kinds(self) -> dict[str, bool]:
        return {"routes": True, **super()._kinds(), "limits": self.limits}

    def _oven_count(self) -> int:
        return self.ovens or min(3 + math.ceil(self.jobs / 20), MOST_OVENS)

    def _draft(self, draw: Random, seed: int) -> Draft:
        ovens, people = self._ovens(draw), math.ceil(self._oven_count() / 4)
        floor, jobs = _Floor(ovens, self.step, people if self.limits else math.inf), list[Job]()
        while len(jobs) < self.jobs:
            jobs += self._lot(draw, floor, len(jobs))
        draw.shuffle(jobs)
        site = self._site(seed, ovens, floor.plan) if self.site else None
        if not self.limits:
            return jobs, ovens, floor.plan, {"site": site, "staffed": [STAFFED]}
        rooms = ({"weight": capacity_of(at), "baskets": _BASKETS} for at in ovens)
        ovens = [replace(at, capacity=room) for at, room in zip(ovens, rooms, strict=True)]
        crew = Shift(STAFFED.begin, STAFFED.end, STAFFED.days, people=people)
        fixtures = {"fixtures": max(floor.fixtures.values(), default=1)}
        return jobs, ovens, floor.plan, {"site": site, "staffed": [crew], "resources": fixtures}

    def _ovens(self, draw: Random) -> list[Machine]:
        ovens, numbers = [], Counter[str]()
        for at in range(self._oven_count()):
            numbers[group := _GROUPS_IN_TURN[at % len(_GROUPS_IN_TURN)]] += 1
            capacity = draw.choice((20, 24, 28))
            power = round(capacity * draw.uniform(*_KW_PER_UNIT[group]))
            oven = Machine(capacity, power, name=f"{group}-{numbers[group]}", group=group)
            if group != "wash":
                families = {at.family for route in _ROUTES for at in route if at.group == group}
                oven = equipped(draw, oven, self.step, self.warm_ups, self.setups, sorted(families))
            ovens.append(replace(oven, handling=self.step * self.limits, stays_hot=oven.down))
        return sorted(ovens, key=lambda oven: list(_KW_PER_UNIT).index(oven.group or ""))

    def _lot(self, draw: Random, floor: "_Floor", done: int) -> list[Job]:
        """Some orders of one route, which share all their batches in the hidden plan."""
        (route,) = draw.choices(list(_ROUTES), list(_ROUTES.values()))
        ovens = [floor.first_free(stage.group) for stage in route]
        most = min(self.jobs - done, _BASKETS)
        sizes = drawn_sizes(draw, min(ovens, key=capacity_of), self.least_fill)[:most]
        ids = tuple(f"order-{done + at + 1}" for at in range(len(sizes)))
        lengths = [between(draw, *stage.hours, self.step) for stage in route]
        arrival = 24 * (self.arrival_days * done // self.jobs)
        batches = floor.place(route, ovens, lengths, arrival, ids, sum(sizes))
        degrees = [draw.randrange(520, 590, 10) for _ in route]

        def step(stage: _Stage, batch: Batch, usual: int, is_longest: bool) -> Step:
            length, stay = batch.end - batch.start, unload_at(batch.end, self.step) - batch.start
            shortest = length if is_longest else max(stage.hours[0], length - 2)
            span = usual - draw.randrange(0, 40, 10), usual + draw.randrange(10, 40, 10)
            is_hard = stage.group == "hard"
            fixtures = draw.randint(1, 2) if self.limits and is_hard and draw.random() < 0.4 else 0
            floor.hold(fixtures, batch.start, stay)
            return Step(
                between(draw, shortest, length, self.step),
                name=stage.name,
                family=stage.family,
                temperature=span if self.limits and stage.family == "temper-hot" else None,
                max_duration=stay + draw.randint(0, 2) if is_hard and draw.random() < 0.4 else None,
                machines=[stage.group],
                needs={"fixtures": fixtures} if fixtures else (),
                min_wait=stage.min_wait,
                max_wait=stage.max_wait,
            )

        jobs = []
        for place, (name, size) in enumerate(zip(ids, sizes, strict=True)):
            steps = [step(*at, not place) for at in zip(route, batches, degrees, strict=True)]
            baskets = draw.randint(1, min(_BASKETS // len(ids), 3))
            sized = {"weight": size, "baskets": baskets} if self.limits else size
            jobs.append(Job(name, size=sized, steps=steps))
        return jobs

    def _site(self, seed: int, ovens: list[Machine], plan: list[Batch]) -> Site:
        """Waits keep the hidden plan from giving way to the limit, so the limit gives way to it."""
        site = drawn_site(Random(seed), ovens, self._days_for(ovens, plan), self.step)
        assert isinstance(site.base_load, Load)
        load = np.add(site.base_load.values, sum(oven.idle_power for oven in ovens))
        for oven in ovens:
            for batch in (each for each in plan if each.machine == oven.name):
                begin = batch.start if batch.warm_up_start is None else batch.warm_up_start
                busy = slice(round(begin / self.step), round(batch.end / self.step))
                load[busy] += most_power(oven) - oven.idle_power
        return replace(site, max_power=max(site.max_power or 0, math.ceil(load.max())))


class _Floor:
    """The hidden plan so far, and what it takes of the ovens, the crew and the fixtures."""

    def __init__(self, ovens: list[Machine], step: float, people: float) -> None:
        self._free, self._step, self._people = dict.fromkeys(ovens, 0.0), step, people
        self._loads, self.fixtures, self.plan = Counter[float](), Counter[float](), list[Batch]()

    def first_free(self, group: str) -> Machine:
        return min((at for at in self._free if at.group == group), key=self._free.__getitem__)

    def hold(self, fixtures: int, begin: float, hours: float) -> None:
        for at in range(round(hours / self._step) if fixtures else 0):
            self.fixtures[begin + at * self._step] += fixtures

    def place(
        self,
        route: tuple[_Stage, ...],
        ovens: list[Machine],
        lengths: list[float],
        soonest: float,
        ids: tuple[str, ...],
        size: int,
    ) -> list[Batch]:
        """As early as every wait of the route can be kept."""
        while True:
            free, batches = dict(self._free), list[Batch]()
            for stage, oven, length in zip(route, ovens, lengths, strict=True):
                ready = (batches[-1].unload or 0) + stage.min_wait if batches else soonest
                start = self._first_start(oven, free[oven], length, ready)
                if stage.max_wait is not None and start > batches[-1].end + stage.max_wait:
                    break
                end, fill = start + length, size / capacity_of(oven)
                batch = Batch(oven.name, start, end, ids, fill, math.nan, "")
                if oven.warm_up and not (oven.starts_warm or free[oven]):
                    batch = replace(batch, rest=OFF, warm_up_start=start - lead_time(oven, True))
                free[oven] = unload_at(end, self._step)
                batches.append(replace(batch, unload=free[oven], steps=(stage.name,) * len(ids)))
            else:
                self._free = free
                self._loads.update(batch.start for batch in batches)
                self.plan += batches
                return batches
            soonest = batches[0].start + self._step

    def _first_start(self, oven: Machine, free: float, length: float, ready: float) -> float:
        step = self._step
        starts = (first_start(oven, free, length, step, at) for at in count(ready, step))
        return next(start for start in starts if self._loads[start] < self._people)
