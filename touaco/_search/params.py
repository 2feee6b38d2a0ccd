"""The numbers that steer the search.

Work is counted in small operations, which stand in for time. Temperatures and weights are shares
of what a batch has at stake, so they suit any prices. `benchmarks/parts.py` shows what each pays.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Params:
    # The work of a front of 100 steps at an effort of 1, and the power by which it grows with them.
    work: float = 1.7e8
    growth: float = 0.75
    # Factors on that work.
    deadline_work: float = 0.45  # for a single deadline
    linked_work: float = 1.5  # with routes, or with warm-ups or set-ups and no site
    coupled_work: float = 2.5  # where a move bears on other ovens, or shifts all that follows it
    peak_work: float = 2  # for a front under demand charges, where each deadline has its own peaks
    plain_work: float = 0.6  # on the fast path, for one oven
    replan_work: float = 0.3  # from an old plan, unless a larger share of the steps is new
    bound_work: float = 6  # the bound's steps for each of the search's, which take far longer

    # A round is divided among these.
    hurry_share: float = 0.12  # for plans that end sooner than any so far, at least
    spread_share: float = 0.35  # for short visits; the rest is for long ones
    visit_work: float = 7e4  # of a long visit, for each of 100 steps
    spread_work: float = 5000  # of a short one, for each step

    # How a long visit begins. Otherwise it only anneals.
    press_odds: float = 0.6  # It seeks lower peaks, if the plan pays for any.
    press_share: float = 0.65  # of its work
    rebatch_odds: float = 0.9  # It batches all steps anew.
    linked_rebatch_odds: float = 0.15  # the same with warm-ups or set-ups
    rebatch_share: float = 0.7  # of its work
    rebatch_heat: float = 0.2  # the highest and the last temperature there
    rebatch_cold: float = 0.02

    # Annealing begins at a temperature drawn from the heat down to a share of it.
    heat: float = 0.15  # of a long visit
    spread_heat: float = 0.035  # of a short one
    least_heat: float = 0.25
    cold: float = 0.014  # where it ends, before a last quench
    few_batches: float = 12  # A plan of so few batches is annealed twice as hot.

    # The first weight of each violation. It rises while that rule is broken, and else falls.
    weight: float = 10
    repair_weight: float = 70  # where only a valid plan is sought, at a temperature of 1
    least_violation: float = 0.1  # what any violation counts for, as a share of a batch
    stress: float = 2  # what a stage of repair adds to the factor on a cell that is over a limit
    peak_softness: float = 1.5  # of the soft maximum that stands for a peak, by the temperature

    # How often each move is drawn, where it can change anything.
    shift: float = 0.7
    relocate: float = 2
    exchange: float = 3
    trade: float = 2
    resplit: float = 4
    split: float = 0.5
    special: float = 1.5  # each of those for routes, for a replan, and for pauses at a site
    roam_odds: float = 0.375  # that a batch which a move changes seeks another oven and time
