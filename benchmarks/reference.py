"""Reads the reference cases: instances with proven or published results."""

import csv
import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from peers import COST, Objective

from touaco import Instance, Job, Machine, Periods, Series
from touaco.formats import read_instance

SHOP_KINDS = ("shop", "warm", "setups", "site", "warm-site-setups")


@dataclass(frozen=True)
class Case:
    instance: Instance
    least_makespan: float | None
    best_costs: dict[float, float]  # by deadline
    deadline: float | None = None  # if only the cheapest plan by then is asked for
    objective: Objective = COST
    best_score: tuple[float, ...] = ()  # under another objective, in place of the best costs


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def yaml_cases(folder: Path) -> Iterator[Case]:
    """The folders `paper` and `real`."""
    rows = _rows(folder / "optima.csv")
    for name in dict.fromkeys(row["instance"] for row in rows):
        own = [row for row in rows if row["instance"] == name]
        costs = {float(row["deadline"]): float(row["best_known_cost"]) for row in own}
        yield Case(read_instance(folder / f"{name}.yaml"), float(own[0]["least_makespan"]), costs)


def shop_cases(folder: Path, kinds: Collection[str] = ("shop",)) -> Iterator[Case]:
    """A shop's name is its kind, its jobs and its seed. No least makespan is known."""
    rows = [row for row in _rows(folder / "best.csv") if row["instance"].rsplit("-", 2)[0] in kinds]
    for name in dict.fromkeys(row["instance"] for row in rows):
        own = [row for row in rows if row["instance"] == name]
        costs = {float(row["deadline"]): float(row["best_known_cost"]) for row in own}
        yield Case(unattended(read_instance(folder / f"{name}.yaml")), None, costs)


def unattended(instance: Instance) -> Instance:
    """Every oven unloads itself and stays hot while down, as the shops' best known costs assume."""
    ovens = (replace(at, unloads_itself=True, stays_hot=at.down) for at in instance.machines)
    return replace(instance, machines=list(ovens))


def state_cases(folder: Path) -> Iterator[Case]:
    """Benedikt, Módos and Hanzálek (2020): the least cost whatever the makespan."""
    for row in _rows(folder / "optima.csv"):
        instance = read_instance(folder / f"{row['instance']}.yaml")
        costs = {math.inf: float(row["optimum"])}
        yield Case(instance, None, costs)


def deadline_cases(folder: Path) -> Iterator[Case]:
    """The sets that ask for the cheapest plan by one deadline, which is mostly the horizon."""
    for row in _rows(folder / "best.csv"):
        instance = read_instance(folder / f"{row['instance']}.yaml")
        deadline = float(row.get("deadline") or instance.horizon)
        best = float(row.get("best_known") or row["best_known_cost"])
        yield Case(instance, None, {deadline: best}, deadline)


def priced_cases(folder: Path) -> Iterator[Case]:
    """Job shops under time-of-use prices, whose machines idle until the makespan."""
    for row in _rows(folder / "best.csv"):
        objective = Objective(float(row["standing_power"]), row["objective"] != "cost")
        score = (float(row["makespan"]),) * objective.is_makespan_first + (float(row["total"]),)
        instance = read_instance(folder / f"{row['instance']}.yaml")
        yield Case(instance, None, {}, objective=objective, best_score=score)


def limit_cases(folder: Path) -> Iterator[Case]:
    """Módos, Kalodkin, Šůcha and Hanzálek (2019): the best published makespan."""
    for row in _rows(folder / "best.csv"):
        instance = read_instance(folder / f"{row['instance']}.yaml")
        yield Case(instance, float(row["best_known_makespan"]), {})


def makespan_cases(folder: Path) -> Iterator[Case]:
    """Trindade, de Araujo and Fampa (2021), under a flat price."""
    for row in _rows(folder / "optima.csv"):
        place = folder / f"{row['capacity']}B" / row["jobs"]
        durations, sizes = (
            np.loadtxt(place / f"{kind}_{row['instance']}.txt", int, delimiter=":")[:, 1].tolist()
            for kind in ("processing", "size")
        )
        jobs = [Job(str(n), *job) for n, job in enumerate(zip(durations, sizes, strict=True))]
        name = f"{row['capacity']}B-{row['jobs']}-{row['instance']}"
        instance = Instance(jobs, [Machine(int(row["capacity"]))], Periods([(1, 1)]), name=name)
        yield Case(instance, float(row["best_known_makespan"]), {})


def parallel_cases(folder: Path) -> Iterator[Case]:
    """Gaggero, Paolucci and Ronco (2023)."""
    for row in _rows(folder / "published.csv"):
        name = row["instance"]
        durations, powers, prices = (
            np.loadtxt(folder / "instances" / f"Data_{kind}{name}.txt").tolist() for kind in "pec"
        )
        jobs = [Job(str(n), duration) for n, duration in enumerate(durations)]
        machines = [Machine(1, power, name=f"m{n}") for n, power in enumerate(powers)]
        costs = dict(np.loadtxt(folder / "fronts" / f"res_{name}.csv").round().tolist())
        yield Case(Instance(jobs, machines, Series(prices), name=name), min(costs), costs)
