# Simulated annealing of a solution for one deadline, with an adaptive weight on each violation.
#
# The work is cut into stages. Between them the temperature falls, the weights adapt, and the
# solution is surveyed: priced anew, and kept if it is the cheapest valid one so far.

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from touaco._problem.costs cimport NONE
from touaco._problem.pauses cimport Choice
from touaco._runtime.powers cimport logarithm, power_of_two
from touaco._runtime.random cimport allowed_rise, below, open_stream, uniform
from touaco._runtime.stop cimport Stop

import numpy as np

from touaco._problem.plans import Plan

cdef enum:
    FEWEST_STAGES = 16
    LONG_ROUTE = 5  # steps, beyond which no more is at stake
    KNOCK_ON = 12  # what each further step of a route puts at stake, in batches
    SURVEYS = 4  # A stage takes at least the work of so many, which grows with the time line.
    LOAD_WORK = 1500  # what Python takes around a load
    SCEPTICISM = 16  # One move in so many goes on although the guesses speak against it.
    FOCUS = 4  # One move in so many takes a batch that breaks a rule, if there is one.

cdef double LENIENT = 0.8  # the share of a run in which weights may fall
cdef double QUENCH = 0.12  # the share at its end in which the temperature drops to zero
cdef double LEAST_WEIGHT = 0.1
cdef double DOUBLINGS = 32  # of a weight whose rule stays broken throughout a run
cdef double LARGEST_STEP = 1.3  # of a weight, from one stage to the next
cdef double HOPE = 2  # in temperatures: what a move may gain beyond the guesses about it
cdef double CAP_RISE = 1 / 3000.0  # of a peak cap that is passed, by a stage's stress and work


# Temperatures and weights are shares of the `scale`.
cdef struct Schedule:
    double heat
    double cold
    double weight
    int stage_work  # for each step
    double stress  # as in `Shared.adapt`
    double concession  # as in `Site.adapt`
    bint presses  # whether the peak caps fall whenever the solution keeps them


@cython.final
cdef class Engine:
    cdef Solution solution
    cdef Site site  # this and the next are None where nothing is shared
    cdef Holdings holdings
    cdef Stop stop
    cdef const int[::1] lots  # from which a move is drawn
    cdef bint waiting_pays
    cdef double least_scale, few_batches, route_factor, peak_softness

    # As of the last survey.
    cdef readonly double scale  # what a batch has at stake
    cdef int64_t survey_work
    cdef unsigned int kinds_broken
    cdef int[::1] culprits  # a step of each batch that helps to break a rule
    cdef int culprit_count
    # These follow the moves: the batches that break a rule, and the cost with all penalties.
    cdef int broken
    cdef double value

    # The cheapest valid plan since the last load.
    cdef readonly double best_cost
    cdef readonly int best_end
    cdef int[:, ::1] best  # by step: the machine, the start, and as in `Plan.rests`

    def __init__(self, problem, params, Stop stop, seed, stream):
        self.solution = solution = Solution(steps_of(problem))
        solution.least_violation, solution.roam_odds = params.least_violation, params.roam_odds
        solution.random, self.stop = open_stream(seed, stream), stop
        if problem.site is not None:
            self.site = Site(problem, solution)
        if len(problem.stock) or problem.handling.any():
            self.holdings = Holdings(problem, solution)
        self.waiting_pays, self.least_scale = problem.waiting_pays, problem.usual_change or 1e-9
        self.few_batches, self.peak_softness = params.few_batches, params.peak_softness
        # A move bears on the other steps of its orders. Where batches are packed, it also delays
        # all that follow those steps on their ovens.
        route = min(problem.steps_per_job, LONG_ROUTE)
        self.route_factor = np.sqrt(route) if self.waiting_pays else 1 + KNOCK_ON * (route - 1)
        self.culprits = np.empty(problem.steps, np.intc)
        self.best = np.empty((problem.steps, 5), np.intc)

    @property
    def work(self):
        return self.solution.work

    def load(self, plan, int deadline, rises=None):
        """Take up a plan that may break rules. False if some step has no start by the deadline.

        At a site, it is valid only while its peaks keep under these `SiteGrid.rises`.
        """
        cdef Solution solution = self.solution
        cdef int index
        self.best_cost, solution.is_packed = INFINITY, not self.waiting_pays
        solution.work += LOAD_WORK + 8 * solution.steps.count
        if not load_plan(solution, plan, deadline):
            return False
        if self.site is not None:
            for index in range(solution.entries):
                price(solution, index)
            self.site.take_up(plan.rests, rises)
        with nogil:
            self._survey(0)
        return True

    def plan(self):
        """The cheapest valid plan since the last load, or None."""
        if self.best_cost == INFINITY:
            return None
        best = np.array(self.best)
        rests = None if self.site is None else best[:, 2:]
        return Plan(best[:, 0].copy(), best[:, 1].copy(), rests)

    def forget(self):
        """Count no plan but the solution as it is, as if it had just been loaded."""
        self.best_cost = INFINITY
        self._survey(0)

    def rises(self):
        """The `SiteGrid.rises` of the solution as it is."""
        return self.site.loads.site.rises(self.site.loads.by_interval)

    def faulty_steps(self):
        """Those in the batches that break a rule, in the solution as it is."""
        batch = np.array([self.solution.members[at].batch for at in range(len(self.culprits))])
        return np.flatnonzero(np.isin(batch, batch[self.culprits[:self.culprit_count]])).tolist()

    def anneal(self, Schedule schedule, const int[::1] lots, int64_t work, double goal):
        """It draws each `Move` from the `lots`, and ends once a valid plan meets the `goal`."""
        self.lots = lots
        with nogil:
            self._anneal(&schedule, work, goal)

    cdef void _anneal(self, const Schedule* schedule, int64_t work, double goal) noexcept nogil:
        cdef int64_t first = self.solution.work, stage, until
        cdef int64_t usual = <int64_t>schedule.stage_work * self.solution.steps.count
        cdef int64_t stages = max(work // max(usual, SURVEYS * self.survey_work), FEWEST_STAGES)
        cdef double done, temperature, scale = self.scale
        cdef double step = min(power_of_two(DOUBLINGS / stages), LARGEST_STEP)
        cdef double halvings = logarithm(schedule.heat / schedule.cold)
        cdef int kind
        for kind in range(VIOLATIONS):
            self.solution.weights[kind] = schedule.weight * scale
        for stage in range(stages):
            done = <double>stage / stages
            temperature = schedule.heat * scale * power_of_two(-done * halvings)
            temperature *= min(1, (1 - done) / QUENCH) ** 2
            if schedule.presses and self._is_valid():
                self._survey(temperature)
                self.site.press(scale * uniform(&self.solution.random))
                if stage == 0:  # The plan that was loaded is known already.
                    self.best_cost = INFINITY
            self._adapt(schedule, scale, step, done < LENIENT)
            self._survey(temperature)
            until = first + <int64_t>(work * (done + 1.0 / stages))
            if not self._run_stage(max(until, self.solution.work + self.survey_work), goal):
                break
        self._survey(0)

    cdef void _adapt(
        self, const Schedule* schedule, double scale, double step, bint is_lenient
    ) noexcept nogil:
        """A rule that is broken weighs more, and one that is kept weighs less.

        A shared limit gains weight only where it is passed, or it would soon freeze the search.
        """
        cdef double* weights = self.solution.weights
        cdef int kind
        for kind in range(VIOLATIONS):
            if self.kinds_broken >> kind & 1:
                weights[kind] *= step
            elif is_lenient and weights[kind] > LEAST_WEIGHT * scale:
                weights[kind] /= step
        weights[SHARED] = min(weights[SHARED], schedule.weight * scale)
        if self.site is not None:
            amount = CAP_RISE * schedule.stress * schedule.stage_work * scale
            self.site.adapt(schedule.stress, amount, schedule.concession)
        if self.holdings is not None:
            self.holdings.shared.adapt(schedule.stress)

    cdef bint _run_stage(self, int64_t until, double goal) noexcept nogil:
        """False if the search is over. Surveys within a stage get only a little of the work."""
        cdef int64_t next_survey = 0
        while self.solution.work < until:
            if (self.best_cost <= goal and self.best_cost < INFINITY) or self.stop.raised:
                return False
            if self._try_move() and self.value < self.best_cost and self._is_valid():
                if self.solution.work >= next_survey:
                    next_survey = self.solution.work
                    self._survey(self.solution.temperature)
                    next_survey += 16 * (self.solution.work - next_survey)
        return not self.stop.raised

    cdef inline bint _try_move(self) noexcept nogil:
        """The rise that it may cause is drawn first, so that most moves can end early."""
        cdef Random* random = &self.solution.random
        cdef double allowed = allowed_rise(random, self.solution.temperature), rise = INFINITY
        cdef int move = self.lots[below(random, self.lots.shape[0])], broken = self.broken
        cdef int step = below(random, self.solution.steps.count)
        if self.culprit_count and below(random, FOCUS) == 0:
            step = self.culprits[below(random, self.culprit_count)]
        cdef double hope = self.solution.hope + self.scale * (below(random, SCEPTICISM) == 0)
        self.solution.begin_move(allowed + hope)
        if make_move(self.solution, self.site, move, step) and settle(self.solution):
            rise = reprice(self.solution, &broken)
            if self.holdings is not None:
                rise += self.holdings.rise(allowed - rise + self.solution.hope)
            if self.site is not None and rise < INFINITY:
                rise += self.site.rise(allowed - rise)
        if not rise <= allowed:
            if self.site is not None:
                self.site.undo()
            if self.holdings is not None:
                self.holdings.shared.undo()
            self.solution.undo()
            return False
        self.broken, self.value = broken, self.value + rise
        if self.site is not None:
            self.site.commit()
        if self.holdings is not None:
            self.holdings.commit()
        self.solution.commit()
        return True

    cdef inline bint _is_valid(self) noexcept nogil:
        return not (self.broken or self._is_over())

    cdef inline bint _is_over(self) noexcept nogil:
        return (self.site is not None and self.site.shared.over) or (
            self.holdings is not None and self.holdings.shared.over
        )

    cdef void _survey(self, double temperature) noexcept nogil:
        cdef int index, batches = 0
        cdef double cost = 0, at_stake = 0, added = 0
        cdef const Batch* batch
        cdef int64_t first = self.solution.work
        self.value = self.broken = self.kinds_broken = self.culprit_count = 0
        for index in range(self.solution.entries):
            batch = &self.solution.batches[index]
            if batch.machine != NONE:
                price(self.solution, index)
                cost, self.value = cost + batch.cost, self.value + batch.value
                at_stake += stake(self.solution, batch)
                self.broken += batch.broken != 0
                self.kinds_broken |= batch.broken
                batches += self.solution.is_batch(index)
        if self.site is not None:
            added = self.peak_softness * self.solution.deadline * self.solution.steps.per_slot
            added = self.site.survey(temperature * added)
            cost, self.value = cost + added, self.value + added
        if self.holdings is not None:
            self.holdings.survey()
        self.kinds_broken |= self._is_over() << SHARED
        self.scale = max((at_stake + added / 3) / batches, self.least_scale)
        self.scale *= (1 + (self.few_batches / batches) ** 2) * self.route_factor
        self.solution.temperature, self.solution.hope = temperature, HOPE * temperature
        if self.site is not None or self._is_over():
            self.solution.hope += self.scale + self._is_over() * self.solution.weights[SHARED]
        self.solution.work += self.solution.entries // 8 + 2 * batches
        self.survey_work = self.solution.work - first
        if not self._is_valid():
            self._find_culprits()
        elif cost < self.best_cost:
            self._keep(cost)

    cdef void _find_culprits(self) noexcept nogil:
        cdef int index
        cdef const Batch* batch
        for index in range(self.solution.pool):
            batch = &self.solution.batches[index]
            if batch.machine != NONE and (
                batch.broken
                or (self.site is not None and self.site.is_crowded(batch))
                or (self.holdings is not None and self.holdings.is_crowded(index))
            ):
                self.culprits[self.culprit_count] = batch.first_step
                self.culprit_count += 1

    cdef void _keep(self, double cost) noexcept nogil:
        cdef int step
        cdef const Batch* batch
        cdef const Choice* choice
        self.best_cost, self.best_end = cost, 0
        for step in range(self.solution.steps.count):
            batch = self.solution.batch_of(step)
            self.best[step, 0], self.best[step, 1] = batch.machine, batch.start
            self.best_end = max(self.best_end, end_of(batch))
            if self.site is not None:
                choice = &self.site.drawn[self.solution.members[step].batch].draw.choice
                self.best[step, 2], self.best[step, 3] = choice.rest, choice.cooling
                self.best[step, 4] = choice.warming
