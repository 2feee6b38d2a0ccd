"""A month, lived through: what daily replans save, and how calm they are.

    python benchmarks/month.py live      # the month's bill against asap and against hindsight
    python benchmarks/month.py moves     # single replans against --move-fee 0 and the first plan

Orders come at noon on each working day, with the next day's prices. Some take longer than planned,
which shows only when their batch is due to end, and one oven breaks down. Each of these events
brings a replan. The script uses only the public API, and shops that `touaco gen shop` draws.
"""

import argparse
import math
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from random import Random
from statistics import fmean

from touaco import (
    Instance,
    Job,
    NoScheduleError,
    Notice,
    Placement,
    Schedule,
    Series,
    Verdict,
    check,
    solve,
)
from touaco.formats import read_instance

KINDS = {
    "plain": (),
    "whole bill": ("--warm-ups", "--setups", "--site"),
    "routes": ("--routes",),
    "routes, whole bill": ("--routes", "--warm-ups", "--setups", "--site"),
}
NOON = 6  # in hours, since a drawn shop starts on a Monday at 06:00
LEAD_DAYS, SPARE_DAYS = (4, 7), 10  # from an order to its due date; after the last order
LATE_PER_HOUR, SLOW_SHARE, REPAIR_HOURS = 2, 0.05, 20


def drawn(kind: str, jobs: int, days: int, seed: int, *flags: object) -> Instance:
    words = ("shop", "--jobs", jobs, "--days", days, "--seed", seed, *KINDS[kind], *flags)
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-P", "-m", "touaco", "gen", *map(str, words)]
        subprocess.run([*command, "-o", f"{folder}/shop.yaml"], check=True, capture_output=True)
        return read_instance(f"{folder}/shop.yaml")


def rows_of(plan: Schedule) -> list[Placement]:
    return [
        Placement(
            *(job, at.start, at.machine, at.end, None, at.rest, at.rest_start, at.warm_up_start),
            *(at.family, step, at.actual_start, at.actual_end),
        )
        for at in plan.batches
        for job, step in zip(at.jobs, at.steps or [None] * len(at.jobs), strict=True)
    ]


def moved_share(old: Schedule, new: Schedule, now: float) -> float:
    """Of the steps that had not begun."""
    was, places = (
        {
            (row.job, row.step): (row.machine, row.start)
            for row in rows_of(plan)
            if row.end > row.start
        }
        for plan in (old, new)
    )
    moved = [places[key] != place for key, place in was.items() if place[1] >= now]
    return fmean(moved) if moved else 0


def with_repair(shop: Instance, begin: float) -> Instance:
    first, *others = shop.machines
    broken = replace(first, down=[*first.down, (begin, begin + REPAIR_HOURS)])
    return replace(shop, machines=[broken, *others])


def replanned(shop: Instance, rows: list[Placement], now: float, **settings: object) -> Schedule:
    """If a delay has made a longest wait run out, the planner waives it for the jobs under way."""
    try:
        return solve(shop, keep=rows, now=now, **settings).points[-1].schedule()
    except NoScheduleError:
        begun = {row.job for row in rows if row.start < now}
        jobs = [without_max_waits(job) if job.id in begun else job for job in shop.jobs]
        return solve(replace(shop, jobs=jobs), keep=rows, now=now, **settings).points[-1].schedule()


def without_max_waits(job: Job) -> Job:
    return replace(job, steps=[replace(step, max_wait=None) for step in job.steps])


@dataclass(frozen=True)
class Month:
    """The `shop` has the true prices, and each job's release is the arrival of its order."""

    shop: Instance
    overruns: dict[str, int]  # the hours by which a job's first step takes longer
    breakdown: float

    @classmethod
    def draw(cls, kind: str, days: int, daily: int, seed: int) -> "Month":
        noons, draw = [NOON + 24 * day for day in range(days) if day % 7 < 5], Random(seed)
        ovens = 3 + daily // 4 if "routes" in kind else 2 + daily // 8
        shop = drawn(kind, daily * len(noons), days + SPARE_DAYS, seed, "--ovens", ovens)
        jobs = [
            replace(
                job,
                release=noons[at // daily],
                due=noons[at // daily] + 24 * draw.randint(*LEAD_DAYS),
                late_fee=None,
                late_per_hour=LATE_PER_HOUR,
            )
            for at, job in enumerate(shop.jobs)
        ]
        # A day's orders are too few to fill every family's least load.
        machines = [replace(oven, min_load=0) for oven in shop.machines]
        shop = replace(shop, jobs=jobs, machines=machines, horizon=24 * (days + SPARE_DAYS))
        overruns = {job.id: draw.randint(1, 2) for job in jobs if draw.random() < SLOW_SHARE}
        return cls(shop, overruns, noons[len(noons) // 2] + 3)

    def known_at(self, now: float, plan: Schedule | None) -> Instance:
        """Finished jobs leave the table. An unknown price is the mean of its hour on like days."""
        prices, step = list(self.shop.tariff.prices), self.shop.tariff.step
        day, known = round(24 / step), round((NOON + 36 + (now - NOON) // 24 * 24) / step)
        is_weekend = [(at * step + NOON) // 24 % 7 >= 5 for at in range(len(prices))]
        for at in range(known, len(prices)):
            seen = range(at % day, known, day)
            alike = [each for each in seen if is_weekend[each] == is_weekend[at]] or seen
            prices[at] = fmean(prices[each] for each in alike)
        ends = {job: at.end for at in plan.batches for job in at.jobs} if plan else {}
        jobs = [at for at in self.shop.jobs if at.release <= now < ends.get(at.id, math.inf) + 72]
        shop = replace(self.shop, jobs=jobs, tariff=Series(prices, step))
        return with_repair(shop, self.breakdown) if now >= self.breakdown else shop

    def in_hindsight(self) -> Instance:
        def slowed(work: Job, hours: int) -> Job:
            longest = work.max_duration and work.max_duration + hours
            return replace(work, duration=work.duration + hours, max_duration=longest)

        jobs = [
            replace(job, steps=[slowed(job.steps[0], hours), *job.steps[1:]])
            if job.steps
            else slowed(job, hours)
            for job in self.shop.jobs
            for hours in [self.overruns.get(job.id, 0)]
        ]
        return with_repair(replace(self.shop, jobs=jobs), self.breakdown)

    def delays_in(self, plan: Schedule) -> Iterator[tuple[float, str, float]]:
        """The planned end, the oven and the true end of each batch that will run over."""
        slow = {job.id: (job.steps or [job])[0] for job in self.in_hindsight().jobs}
        for batch in (each for each in plan.batches if each.actual_end is None):
            for job, step in zip(batch.jobs, batch.steps or [None] * len(batch.jobs), strict=True):
                is_slow = job in self.overruns and step == getattr(slow[job], "name", None)
                if is_slow and batch.start + slow[job].duration > batch.end:
                    yield batch.end, batch.machine, batch.start + slow[job].duration

    def live(self, algo: str, effort: float) -> tuple[Verdict, float]:
        """The verdict on what was run, and the mean share of the open steps that a replan moved."""
        noons = range(NOON, round(self.shop.horizon - 24 * SPARE_DAYS) + 24 * LEAD_DAYS[1], 24)
        events, plan, shares = sorted({*noons, self.breakdown}), None, []
        while (delays := sorted(self.delays_in(plan)) if plan else []) or events:
            now = min([*events[:1], *(each[0] for each in delays[:1])])
            events = [each for each in events if each > now]
            ends = {(end, oven): true for end, oven, true in delays if end == now}
            rows = [
                replace(row, actual_end=ends.get((row.end, row.machine), row.actual_end))
                if row.end > row.start
                else row
                for row in (rows_of(plan) if plan else ())
            ]
            if plan and not ends and now > max(plan.makespan, self.shop.jobs[-1].release):
                break
            shop = self.known_at(now, plan)
            deadline = min(max(now, *(job.due for job in shop.jobs)) + 72, shop.horizon)
            new = replanned(shop, rows, now, algo=algo, deadline=deadline, effort=effort)
            require_valid(shop, new)
            shares += [moved_share(plan, new, now)] if plan and plan.makespan > now else []
            plan = new
        whole = with_repair(self.shop, self.breakdown)
        return require_valid(whole, replace(plan, now=plan.makespan)), fmean(shares)


def require_valid(shop: Instance, plan: Schedule) -> Verdict:
    """A lost job is a violation too. Longest waits that were waived are none."""
    begun = {job for at in plan.batches if at.start < plan.now for job in at.jobs}
    jobs = [without_max_waits(job) if job.id in begun else job for job in shop.jobs]
    verdict = check(replace(shop, jobs=jobs), plan)
    if verdict.violations:
        raise AssertionError(verdict.violations)
    return verdict


def live(options: argparse.Namespace) -> None:
    print("shop, seed: bill; against asap; over hindsight; late jobs, asap's; steps moved")
    for kind, seed in product(options.kinds, range(options.seeds)):
        month = Month.draw(kind, options.days, options.daily, seed)
        (ours, moved), (asap, _) = (month.live(at, options.effort) for at in ("hybrid", "asap"))
        shop = month.in_hindsight()
        best = solve(shop, deadline=shop.horizon, effort=options.effort).points[0].cost
        print(
            f"{kind}, {seed}: {ours.cost:,.0f}; {ours.cost / asap.cost - 1:+.1%}; "
            f"{ours.cost / best - 1:+.1%}; {len(ours.late)}, {len(asap.late)} of "
            f"{len(shop.jobs)}; {moved:.1%}",
            flush=True,
        )


def upsets(
    shop: Instance, plan: Schedule, now: float, draw: Random
) -> Iterator[tuple[str, Instance, list[Placement], float]]:
    """Each with the shop, the plan's rows and the moment of the replan."""
    rows, tariff = rows_of(plan), shop.tariff
    day = round(24 / tariff.step)
    levels = [draw.uniform(0.85, 1.15) for _ in range(len(tariff.prices) // day + 1)]
    prices = [
        price * levels[at // day] * draw.uniform(0.9, 1.1) for at, price in enumerate(tariff.prices)
    ]
    yield "new prices", replace(shop, tariff=Series(prices, tariff.step)), rows, now
    slow = next(batch for batch in plan.batches if batch.end >= now)
    told = [
        replace(row, actual_end=slow.end + 50 / 60)
        if (row.machine, row.start) == (slow.machine, slow.start)
        else row
        for row in rows
    ]
    yield "a late batch", shop, told, slow.end
    rush = replace(draw.choice(shop.jobs), id="rush", release=now, due=now + 30, late_per_hour=20)
    yield "a rush order", replace(shop, jobs=[*shop.jobs, rush]), rows, now
    yield "a repair", with_repair(shop, now + 24), rows, now


def moves(options: argparse.Namespace) -> None:
    print("shop, seed, upset: steps moved; at --move-fee 0; cost over that; time over the first's")
    figures = []
    for kind, seed in product(options.kinds, range(options.seeds)):
        shop = drawn(kind, options.jobs, 9, seed)
        # An upset may put a due date out of reach, so all of them are soft.
        jobs = [replace(job, late_per_hour=job.due and LATE_PER_HOUR) for job in shop.jobs]
        shop, settings = (
            replace(shop, jobs=jobs),
            {"deadline": 24 * 9 - 8, "effort": options.effort},
        )
        began = time.process_time()
        plan = solve(shop, **settings).points[0].schedule()
        first = time.process_time() - began
        for name, changed, rows, now in upsets(shop, plan, NOON + 24, Random(seed)):
            began = time.process_time()
            calm = replanned(changed, rows, now, **settings)
            took = time.process_time() - began
            free = replanned(changed, rows, now, move_fee=0, **settings)
            shares = moved_share(plan, calm, now), moved_share(plan, free, now)
            figures.append((*shares, calm.cost / free.cost - 1, took / first))
            print(f"{kind}, {seed}, {name}: {describe(*figures[-1])}", flush=True)
    for name, summed in (("mean", fmean), ("worst", max)):
        print(f"{name}: {describe(*map(summed, zip(*figures, strict=True)))}")


def describe(moved: float, freely: float, excess: float, time_share: float) -> str:
    return f"{moved:.1%}; {freely:.1%}; {excess:+.2%}; {time_share:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("part", choices=("live", "moves"))
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    parser.add_argument("--seeds", type=int, default=2, help="how many shops of each kind")
    parser.add_argument("--effort", type=float, default=1)
    parser.add_argument("--days", type=int, default=28, help="live: on which orders come")
    parser.add_argument("--daily", type=int, default=10, help="live: orders on a working day")
    parser.add_argument("--jobs", type=int, default=60, help="moves: in a shop")
    options = parser.parse_args()
    warnings.simplefilter("ignore", Notice)
    {"live": live, "moves": moves}[options.part](options)


if __name__ == "__main__":
    main()
