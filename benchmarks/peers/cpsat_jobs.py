"""Two ways for CP-SAT to put every job into a run, each the better one where it is used."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar, LinearExpr

from peers.cpsat_bill import Bill, weighted
from peers.cpsat_ovens import Run
from touaco._problem.problem import Problem

Place = tuple[int, int]  # a machine and a start


class ByStart:
    """A Boolean for each job, machine and start."""

    def __init__(self, model: CpModel, problem: Problem, runs: list[Run], bill: Bill) -> None:
        self._model, self._problem, self._bill = model, problem, bill
        self._choices: list[list[tuple[Place, IntVar]]] = [[] for _ in range(problem.jobs)]
        together = defaultdict(list)
        for run in runs:
            together[run.machine, run.family, run.start].append(run)
        for (machine, family, start), lengths in together.items():
            own = problem.eligible[:, machine] & (problem.family == family)
            jobs = np.flatnonzero(own & (problem.release <= start)).tolist()
            self._fill(lengths, [(job, at) for job in jobs for at in self._tickets(job, lengths)])
        for choices in self._choices:
            model.add_exactly_one(chosen for _, chosen in choices)

    def _tickets(self, job: int, lengths: list[Run]) -> Iterator[IntVar]:
        """One for each late fee that the job may pay in these runs."""
        problem, by_fee = self._problem, defaultdict(list)
        due, fee, rate = problem.lateness[job].tolist()
        for run in lengths:
            fits = problem.duration[job] <= run.length <= problem.max_duration[job]
            if fits and run.end <= problem.due[job]:
                by_fee[(fee + rate * (run.end - due)) * (run.end > due)].append(run.chosen)
        for price, suited in by_fee.items():
            ticket = self._model.new_bool_var("")
            self._model.add_bool_or([~ticket, *suited])
            self._bill.pay(ticket, price)
            self._choices[job].append(((lengths[0].machine, lengths[0].start), ticket))
            yield ticket

    def _fill(self, lengths: list[Run], tickets: list[tuple[int, IntVar]]) -> None:
        """The jobs of each length or more fit into a run that long, and one of them leads it."""
        model, problem, machine = self._model, self._problem, lengths[0].machine
        capacity, least = int(problem.capacity[machine]), int(problem.sizes.min_load[machine])
        for run in lengths:
            leaders = [ticket for job, ticket in tickets if problem.duration[job] == run.length]
            model.add_bool_or([~run.chosen, *leaders])
            shortest = 0 if run is lengths[0] else run.length
            load = weighted(
                (ticket, int(problem.size[job]))
                for job, ticket in tickets
                if problem.duration[job] >= shortest
            )
            is_long = LinearExpr.sum([at.chosen for at in lengths if at.length >= run.length])
            model.add(load <= capacity * is_long)
            if least and not shortest:
                model.add(load >= least * is_long)

    def places(self, solver: CpSolver) -> list[Place]:
        return [place for own in self._choices for place, chosen in own if solver.value(chosen)]


class ByLeader:
    """Where no job minds when it runs, batches are formed apart from time, and only counted.

    Each job may lead a batch of its own length, which only jobs after it in longest-first order
    can join, so batches have no symmetry.
    """

    def __init__(self, model: CpModel, problem: Problem, runs: list[Run]) -> None:
        self._model, self._problem = model, problem
        self._joins: list[dict[int, IntVar]] = [{} for _ in range(problem.jobs)]  # by job, leader
        self._runs: dict[tuple[int, int, int], list[Run]] = defaultdict(list)
        self._leads: dict[tuple[int, int, int], dict[int, IntVar]] = defaultdict(dict)
        for run in runs:
            self._runs[run.machine, run.family, run.length].append(run)
        order = np.lexsort((-problem.size, -problem.duration)).tolist()
        for place, leader in enumerate(order):
            self._add_batch(leader, order[place + 1 :])
        for choices in self._joins:
            model.add_exactly_one(choices.values())
        for kind, leads in self._leads.items():
            starts = [run.chosen for run in self._runs[kind]]
            model.add(LinearExpr.sum(starts) == LinearExpr.sum(list(leads.values())))

    def _add_batch(self, leader: int, later: list[int]) -> None:
        model, problem, size = self._model, self._problem, self._problem.size
        family, length = int(problem.family[leader]), int(problem.duration[leader])
        on = {
            at: model.new_bool_var("") for at in np.flatnonzero(problem.eligible[leader]).tolist()
        }
        for machine, chosen in on.items():
            self._leads[machine, family, length][leader] = chosen
        leads = self._joins[leader][leader] = model.new_bool_var("")
        model.add_exactly_one([~leads, *on.values()])
        members, room = [leader], problem.capacity[list(on)].max() - size[leader]
        for job in later:
            is_kin = problem.family[job] == family and problem.max_duration[job] >= length
            if is_kin and size[job] <= room:
                joins = self._joins[job][leader] = model.new_bool_var("")
                barred = [chosen for at, chosen in on.items() if not problem.eligible[job, at]]
                model.add_at_most_one([joins, ~leads, *barred])
                members.append(job)
        load = weighted((self._joins[job][leader], int(size[job])) for job in members)
        model.add(load <= weighted((on[at], int(problem.capacity[at])) for at in on))
        model.add(load >= weighted((on[at], int(problem.sizes.min_load[at])) for at in on))

    def places(self, solver: CpSolver) -> list[Place]:
        places = {}
        for kind, leads in self._leads.items():
            leaders = [leader for leader, chosen in leads.items() if solver.value(chosen)]
            used = [(at.machine, at.start) for at in self._runs[kind] if solver.value(at.chosen)]
            places.update(zip(leaders, used, strict=True))
        return [places[at] for own in self._joins for at in own if solver.value(own[at])]
