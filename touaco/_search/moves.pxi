# The list of moves, and how one is drawn and made.

from touaco._runtime.random cimport Random, below, uniform

cpdef enum Move:
    SHIFT, RELOCATE, EXCHANGE, TRADE, RESPLIT, SPLIT, TRADE_ROUTES, REROUTE, RESTORE, REPAUSE

# What becomes of the other steps of a route, when one moves.
cdef enum:
    STAY, ARE_DRAGGED, FOLLOW, MANNERS


cdef inline bint make_move(Solution solution, Site site, int move, int step) noexcept nogil:
    """False if the move must be undone."""
    cdef Random* random = &solution.random
    cdef int manner = below(random, MANNERS) if solution.steps.has_routes else STAY
    # Where batches are packed, a guess at a good place misses all that it delays.
    cdef bint is_made, roams = uniform(random) < solution.roam_odds and not solution.is_packed
    solution.drags = solution.steps.has_routes and (solution.is_packed or manner == ARE_DRAGGED)
    if move == SHIFT:
        return shift(solution, step)
    if move == TRADE_ROUTES:
        return trade_routes(solution, step)
    if move == REROUTE:
        return reroute(solution, step)
    if move == REPAUSE:
        return site.repause(step)
    if move == RELOCATE:
        is_made = roam(solution, step) if roams else relocate(solution, step)
    elif move == EXCHANGE:
        is_made = exchange(solution, step)
    elif move == TRADE:
        is_made = trade(solution, step)
    elif move == RESPLIT:
        is_made = resplit(solution, step, roams)
    elif move == SPLIT:
        is_made = split(solution, step)
    else:
        is_made = restore(solution, step)
    return is_made and (manner != FOLLOW or follow_route(solution, step))
