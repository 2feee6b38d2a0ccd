"""The whole front, proven: HiGHS settles each deadline that `hybrid` leaves open."""

import math

from touaco._bounds.infeasibility import GaveUpError, conflict, out_of_time
from touaco._milp.model import MODEL_RULES, model_entries
from touaco._milp.workers import Workers
from touaco._model.errors import InputError, notice
from touaco._problem.plans import Outcome
from touaco._problem.problem import Problem
from touaco._problem.rules import require_known
from touaco._runtime.control import Control
from touaco._solvers.hybrid import hybrid
from touaco._solvers.proving import nothing_known, open_steps, prove
from touaco._solvers.settings import Settings

# Coefficients in one model, and in all the models that are being solved at one time.
_MAX_ENTRIES = 4_000_000
_MAX_ENTRIES_AT_ONCE = 2 * _MAX_ENTRIES
_HYBRID_SHARE = 0.1


def exact(problem: Problem, settings: Settings, control: Control) -> Outcome:
    require_known(problem.rules, MODEL_RULES, "exact")
    entries = model_entries(problem)
    if entries > _MAX_ENTRIES:
        raise InputError(
            f"the model is too large for exact: about {entries:,} coefficients, and the limit is "
            f"{_MAX_ENTRIES:,}; use the algorithm hybrid, which also proves a bound, "
            "or a shorter horizon, a longer slot or fewer jobs"
        )
    proof = None
    try:
        known = hybrid(problem, settings, control.between(0, _HYBRID_SHARE))
    except GaveUpError as error:
        if control.stop.is_set():
            raise
        known, proof = nothing_known(problem), error.once_proven
    with Workers(control.stop, _MAX_ENTRIES_AT_ONCE // max(entries, 1)) as workers:
        known = prove(problem, known, workers, control.between(_HYBRID_SHARE, 1), settings.gap)
    if not known.candidates:
        if known.bound[problem.last_end] < math.inf:
            raise out_of_time()
        raise proof or conflict(problem, range(problem.steps))
    if problem.is_rounded:
        notice(
            "the front is not proven, since the times off the grid are too fine for this horizon; "
            "give them in whole minutes or fives of minutes, or a shorter horizon"
        )
    elif steps := open_steps(problem, known, settings.gap):
        notice(
            "the front is not proven whole: a better schedule may exist for "
            f"{sum(len(deadlines) for deadlines, _ in steps):,} of the deadlines, "
            f"the first at {problem.describe(steps[0][0][0])}"
        )
    return known
