"""Random heat-treatment shops. Each is built around a hidden plan, so it has a schedule."""

import math
from dataclasses import KW_ONLY, dataclass, replace
from datetime import datetime
from random import Random
from typing import Any, NamedTuple, cast
from zoneinfo import ZoneInfo

from touaco._model.errors import InputError
from touaco._model.front import Batch, Schedule
from touaco._model.instance import Instance
from touaco._model.job import Job
from touaco._model.limits import as_finite
from touaco._model.machine import Machine
from touaco._model.site import Site
from touaco._study.shop_ovens import (
    FIRST_HOUR,
    RECIPES,
    STAFFED,
    between,
    equipped,
    first_start,
    plain_oven,
)
from touaco._study.shop_site import day_ahead_prices, drawn_site, under_the_limit

_START = datetime(2024, 4, 8, FIRST_HOUR, tzinfo=ZoneInfo("Europe/Berlin"))
_MOST_DAYS = 200  # then the clocks change, which the hidden plan does not know
_MOST_JOBS, MOST_OVENS = 10_000, 100


class Shop(NamedTuple):
    instance: Instance
    hidden_plan: Schedule  # valid, but neither cheap nor priced


# A shop before it gets its prices, releases and due dates: its jobs, its ovens, its hidden plan,
# and further keys of its `Instance`.
Draft = tuple[list[Job], list[Machine], list[Batch], dict[str, Any]]


@dataclass(frozen=True)
class ShopClass:
    """By default there are enough ovens for a week. The prices outlast `days` if the plan does."""

    jobs: int = 30
    _: KW_ONLY
    ovens: int | None = None
    days: int = 7
    quarter_hours: bool = False
    fee: float = 0.08  # per kWh, on top of the market's price
    warm_ups: bool = False
    setups: bool = False
    site: bool = False
    # How tight the shop is.
    arrival_days: int = 4  # the hidden plan spreads its starts over at least so many
    least_fill: float = 0.6  # of its batches
    windows: float = 0.5  # the share of the jobs with a release, and of those with a due date
    slack: float = 72  # the most hours between either and the job's hidden batch

    def __post_init__(self) -> None:
        for field, most in (("jobs", _MOST_JOBS), ("ovens", MOST_OVENS), ("days", _MOST_DAYS)):
            if (value := getattr(self, field)) is not None and not 1 <= value <= most:
                raise InputError(f"a shop's {field} must be from 1 to {most:,}", (field,))
        as_finite(self.fee, "fee")

    @property
    def step(self) -> float:
        """All times and price changes fall on so many hours."""
        return 0.25 if self.quarter_hours else 1

    def draw(self, seed: int) -> Shop:
        if seed < 0:
            raise InputError("seed must not be negative", ("seed",))
        jobs, ovens, plan, keys = self._draft(draw := Random(seed), seed)
        plan.sort(key=lambda batch: batch.start)
        tariff = day_ahead_prices(draw, self._days_for(ovens, plan), self.step, self.fee)
        begins = {job: batch.start for batch in reversed(plan) for job in batch.jobs}
        ends = {job: batch.unload or batch.end for batch in plan for job in batch.jobs}
        jobs = [self._with_window(draw, job, begins[job.id], ends[job.id]) for job in jobs]
        if self.setups:
            jobs = [_with_late_fee(draw, job) for job in jobs]
        instance = Instance(jobs, ovens, tariff, name=self._name(seed), start=_START, **keys)
        return Shop(instance, Schedule(max(batch.end for batch in plan), math.nan, tuple(plan)))

    def _draft(self, draw: Random, seed: int) -> Draft:
        ovens, site, step = [], None, self.step
        for number in range(self._oven_count()):
            oven = plain_oven(draw, f"oven-{number + 1}", self.days, step)
            ovens.append(equipped(draw, oven, step, self.warm_ups, self.setups, list(RECIPES)))
        jobs, plan = self._planned(draw, ovens)
        draw.shuffle(jobs)
        if self.site:
            site, plan = self._on_a_site(seed, ovens, jobs, plan)
        if self.setups:
            ovens = [_with_min_load(oven, plan) for oven in ovens]
        # The hidden plan ends batches at any hour, and warms no oven up again after a service.
        ovens = [replace(at, unloads_itself=True, stays_hot=at.off_while_down) for at in ovens]
        return jobs, ovens, plan, {"site": site, "staffed": [STAFFED]}

    def _kinds(self) -> dict[str, bool]:
        return {"warm": self.warm_ups, "site": self.site, "setups": self.setups}

    def _name(self, seed: int) -> str:
        kinds = self._kinds()
        changes = {
            f"days{self.days}": self.days != ShopClass.days,
            "15min": self.quarter_hours,
            f"fee{self.fee:g}": self.fee != ShopClass.fee,
        }
        kind = "-".join(filter(kinds.get, kinds)) or "shop"
        size = f"{self.jobs}x{self._oven_count()}"
        return "-".join([kind, size, *filter(changes.get, changes), str(seed)])

    def _oven_count(self) -> int:
        jobs_an_oven = 20 if self.warm_ups or self.setups or self.site else 30
        return self.ovens or min(max(self.jobs // jobs_an_oven + 1, 2), MOST_OVENS)

    def _planned(self, draw: Random, ovens: list[Machine]) -> tuple[list[Job], list[Batch]]:
        """Fill whichever oven is free first, batch by batch, until there are enough jobs."""
        free, step = dict.fromkeys(ovens, 0.0), self.step
        jobs: list[Job] = []
        plan = []
        while (done := len(jobs)) < self.jobs:
            oven, family = min(free, key=free.__getitem__), draw.choice(list(RECIPES))
            length = between(draw, *RECIPES[family], step)
            arrival = 24 * (self.arrival_days * done // self.jobs)
            start = first_start(oven, free[oven], length, step, arrival)
            free[oven] = start + length + oven.changeover
            sizes = drawn_sizes(draw, oven, self.least_fill)[: self.jobs - done]
            shortest = max(RECIPES[family][0], length - 3)
            for place, size in enumerate(sizes):
                duration = between(draw, shortest, length, step) if place else length
                job = Job(f"lot-{len(jobs) + 1}", duration, size, family=family)
                jobs.append(_with_limits(draw, job, length, oven, ovens))
            ids, fill = tuple(job.id for job in jobs[done:]), sum(sizes) / capacity_of(oven)
            plan.append(Batch(oven.name, start, start + length, ids, fill, math.nan))
        return jobs, plan

    def _on_a_site(
        self, seed: int, ovens: list[Machine], jobs: list[Job], plan: list[Batch]
    ) -> tuple[Site, list[Batch]]:
        families, days = {job.id: job.family for job in jobs}, self._days_for(ovens, plan)
        while True:
            site = drawn_site(Random(seed), ovens, days, self.step)
            delayed = under_the_limit(site, ovens, plan, families)
            if delayed and self._days_for(ovens, delayed) <= days:
                return site, delayed
            days += days // 7 + 1

    def _days_for(self, ovens: list[Machine], plan: list[Batch]) -> int:
        """With time for the last cool-down."""
        cooling = max(each.cool_down.duration or 0 if each.cool_down else 0 for each in ovens)
        days = math.ceil((max(batch.end for batch in plan) + cooling) / 24)
        if days > _MOST_DAYS:
            cause = f"{self.jobs:,} jobs would take more than {_MOST_DAYS} days; give more ovens"
            raise InputError(cause, ("ovens",))
        return max(days, self.days)

    def _with_window(self, draw: Random, job: Job, begin: float, end: float) -> Job:
        if draw.random() < self.windows:
            early = between(draw, 0, self.slack, self.step)
            job = replace(job, release=max(0, begin - early))
        if draw.random() < self.windows:
            job = replace(job, due=end + between(draw, 0, self.slack, self.step))
        return job


def capacity_of(oven: Machine) -> int:
    return cast("int", oven.capacity)


def drawn_sizes(draw: Random, oven: Machine, least_fill: float) -> list[int]:
    load, sizes = round(capacity_of(oven) * draw.uniform(least_fill, 1)), list[int]()
    while left := load - sum(sizes):
        sizes.append(min(draw.randint(2, 10), left))
    return sizes


def _with_limits(draw: Random, job: Job, length: float, own: Machine, ovens: list[Machine]) -> Job:
    if draw.random() < 0.3:
        job = replace(job, max_duration=length + draw.randint(0, 1))
    if draw.random() < 0.25:
        allowed = [each.name for each in ovens if each is own or draw.random() < 0.4]
        job = replace(job, machines=allowed)
    return job


def _with_late_fee(draw: Random, job: Job) -> Job:
    """Most due dates become soft and a day earlier, so that some are worth missing."""
    if job.due is None or draw.random() < 0.3:
        return job
    fee, hourly = draw.choice(((draw.randint(5, 40), None), (None, 1), (10, 0.5)))
    return replace(job, due=job.due - 24, late_fee=fee, late_per_hour=hourly)


def _with_min_load(oven: Machine, plan: list[Batch]) -> Machine:
    """A quarter of the capacity, unless the hidden plan has a lighter batch."""
    capacity = capacity_of(oven)
    loads = [round(batch.fill * capacity) for batch in plan if batch.machine == oven.name]
    return replace(oven, min_load=min([capacity // 4, *loads]))
