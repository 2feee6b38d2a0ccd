"""J-PACO and B-PACO as docs/colonies.md states them, with no thought for speed.

Every entry of the pheromone is stored and every start is scored. Times are slots.
"""

from dataclasses import dataclass
from decimal import Decimal
from itertools import count

from touaco import bounds
from touaco._paper.reference_points import price_range
from touaco._solvers.prepare import prepare

TAU_0, TAU_MIN = 1, 0.05
WORD = 2**64


def stream(seed, number):
    """SplitMix64, as numbers from [0, 1)."""

    def scramble(word):
        word %= WORD
        word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 % WORD
        word = (word ^ word >> 27) * 0x94D049BB133111EB % WORD
        return word ^ word >> 31

    step = 0x9E3779B97F4A7C15
    state = scramble(scramble(seed + step) + number)
    return ((scramble(state + step * turn) >> 11) / 2**53 for turn in count(1))


@dataclass
class Group:
    """A job or a batch."""

    length: int
    size: Decimal
    ids: tuple


@dataclass
class Walk:
    makespan: int
    cost: float
    starts: list  # by item


class PlainColony:
    def __init__(self, instance, algo, colony):
        problem = prepare(instance)
        self.algo, self.colony, self.bounds = algo, colony, bounds(instance)
        self.price, self.hours = problem.price.tolist(), problem.hours(1)
        self.lowest, self.highest = price_range(problem)
        self.horizon, self.least = problem.slots, round(self.bounds.ideal_makespan / self.hours)
        self.capacity = Decimal(str(instance.machines[0].capacity))
        self.power = instance.machines[0].power
        self.jobs = [
            Group(round(job.duration / self.hours), Decimal(str(job.size)), (job.id,))
            for job in sorted(instance.jobs, key=lambda job: -job.duration)
        ]
        self.items = self.jobs if algo == "jpaco" else self.fflpt()
        self.unmarked = TAU_0  # the level of an entry that never got a deposit
        self.for_makespan = [[TAU_0] * self.horizon for _ in self.items]
        self.for_cost = [[TAU_0] * self.horizon for _ in self.items]

    def run(self, seed):
        """[(makespan in hours, cost, {job id: start in hours})]."""
        archive, numbers = [], count()
        for _ in range(self.colony.iterations):
            walks = [self.walk(stream(seed, next(numbers))) for _ in range(self.colony.ants)]
            walks = [walk for walk in walks if walk] or self.back_to_back()
            archive = non_dominated(archive + walks)
            self.learn(walks, archive)
        return [(walk.makespan * self.hours, walk.cost, self.name(walk)) for walk in archive]

    def name(self, walk):
        placed = zip(self.items, walk.starts, strict=True)
        return {id: start * self.hours for item, start in placed for id in item.ids}

    def fflpt(self):
        batches = []
        for job in self.jobs:
            batch = next((b for b in batches if b.size + job.size <= self.capacity), None)
            if batch is None:
                batches.append(batch := Group(job.length, Decimal(0), ()))
            batch.size, batch.ids = batch.size + job.size, batch.ids + job.ids
        return batches

    def back_to_back(self):
        starts, end = {}, 0
        for batch in self.fflpt():
            starts |= dict.fromkeys(batch.ids, end)
            end += batch.length
        in_order = [starts[item.ids[0]] for item in self.items]
        return [Walk(end, self.cost(range(end)), in_order)] if end <= self.horizon else []

    def cost(self, busy):
        return round(self.power * self.hours * sum(self.price[slot] for slot in busy), 8)

    def walk(self, random):
        haste = next(random)
        line = int(self.least * (self.horizon / self.least) ** (1 - haste) + 0.5)
        batches, busy, starts = {}, set(), []
        for index, item in enumerate(self.items):
            etas = self.candidates(item, batches, busy, line)
            start = self.choose(index, etas, haste, random)
            if start is None:
                start = next(t for t in count() if busy.isdisjoint(range(t, t + item.length)))
            if start + item.length > self.horizon:
                return None
            batches.setdefault(start, Group(item.length, Decimal(0), ())).size += item.size
            busy.update(range(start, start + item.length))
            line = max(line, start + item.length)
            starts.append(start)
        return Walk(max(busy) + 1, self.cost(busy), starts)

    def candidates(self, item, batches, busy, line):
        """{start: eta}."""
        ends = range(line - item.length + 1)
        free = [t for t in ends if busy.isdisjoint(range(t, t + item.length))]
        if self.algo == "bpaco":
            return {t: self.batch_eta(item, t, busy, line) for t in free}
        roomy = {t: b for t, b in batches.items() if b.size + item.size <= self.capacity}
        empty = dict.fromkeys(free, Group(0, Decimal(0), ()))
        return {t: self.job_eta(item, batch) for t, batch in (roomy | empty).items()}

    def job_eta(self, job, batch):
        similar = 1 / (1 + abs(batch.length - job.length) * self.hours)
        return similar / (1 + float(self.capacity - batch.size - job.size))

    def batch_eta(self, batch, start, busy, line):
        def in_stretch(slot):
            return 0 <= slot < line and slot not in busy and self.price[slot] == self.price[start]

        begin = next(slot for slot in count(start, -1) if not in_stretch(slot)) + 1
        end = next(slot for slot in count(start) if not in_stretch(slot))
        mean = sum(self.price[start : start + batch.length]) / batch.length
        spread = self.highest - self.lowest
        cheap = 1 / (1 + (mean - self.lowest) / spread) if spread else 1
        return cheap / (1 + abs(end - begin - batch.length) * self.hours)

    def choose(self, item, etas, haste, random):
        alpha, beta = self.colony.alpha, self.colony.beta
        spin = None if next(random) < self.colony.q0 else next(random)
        if not etas:
            return None
        tau = {
            t: haste * self.for_makespan[item][t] + (1 - haste) * self.for_cost[item][t]
            for t in etas
        }
        scores = {t: tau[t] ** alpha * eta**beta for t, eta in etas.items()}
        if spin is None:
            tie = max(scores.values()) * (1 - 1e-9)
            return min(t for t, score in scores.items() if score >= tie)
        # A start's share of the wheel is its score, in two pieces: with and without deposits.
        bare = {t: self.unmarked**alpha * eta**beta for t, eta in etas.items()}
        deposited = [(t, scores[t] - bare[t]) for t in sorted(etas)]
        goal = spin * sum(scores.values())
        for start, piece in [*deposited, *bare.items()]:
            goal -= piece
            if goal < 0:
                return start
        raise AssertionError("the pieces add up to the scores")

    def learn(self, walks, archive):
        rho = self.colony.rho
        self.unmarked = max(TAU_MIN, (1 - rho) * self.unmarked)
        for row in self.for_makespan + self.for_cost:
            row[:] = [max(TAU_MIN, (1 - rho) * tau) for tau in row]
        scale = self.bounds.ideal_makespan * self.power * (self.highest - self.lowest)
        for rivals in filter(None, (walks, archive)):
            fastest = min(rivals, key=lambda walk: (walk.makespan, walk.cost))
            for row, start in zip(self.for_makespan, fastest.starts, strict=True):
                row[start] += rho * self.least / fastest.makespan
            cheapest = min(rivals, key=lambda walk: (walk.cost, walk.makespan))
            excess = (cheapest.cost - self.bounds.ideal_cost) / scale if scale else 0
            for row, start in zip(self.for_cost, cheapest.starts, strict=True):
                row[start] += rho / (1 + excess)


def non_dominated(walks):
    kept = []
    for walk in sorted(walks, key=lambda walk: (walk.makespan, walk.cost)):
        if not kept or walk.cost < kept[-1].cost:
            kept.append(walk)
    return kept
