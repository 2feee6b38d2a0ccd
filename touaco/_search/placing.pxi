# Taking batches out of the solution and putting them back. `settle` then clears the overlaps.

from touaco._problem.costs cimport NONE
from touaco._runtime.random cimport below

cdef enum:
    MAX_ROW = 32  # batches that move together


# Batches that follow each other on a machine, and the time that they took there.
cdef struct Row:
    int count
    int members[MAX_ROW]
    int machine
    int before  # the entry ahead of them
    int begin
    int end


cdef inline void begin_row(Solution solution, Row* row, int index) noexcept nogil:
    cdef const Batch* batch = &solution.batches[index]
    row.count, row.members[0], row.machine, row.before = 1, index, batch.machine, batch.previous
    row.begin, row.end = batch.start, end_of(batch)


cdef inline bint extend_row(Solution solution, Row* row) noexcept nogil:
    cdef int index = solution.batches[row.members[row.count - 1]].next
    if row.count == MAX_ROW or not solution.is_batch(index):
        return False
    row.members[row.count], row.end = index, end_of(&solution.batches[index])
    row.count += 1
    return True


cdef inline void lift(Solution solution, const Row* row) noexcept nogil:
    cdef int member
    for member in range(row.count):
        solution.unlink(row.members[member])


cdef inline bint put(Solution solution, const Row* row, int before, int begin) noexcept nogil:
    """Put lifted batches behind an entry, as near to `begin` as their windows allow."""
    cdef int member, index, machine = solution.batches[before].machine
    cdef Batch* batch
    for member in range(row.count):
        index = row.members[member]
        batch = &solution.batches[index]
        if machine != row.machine and not fit_to(solution, batch, machine):
            return False
        solution.link(index, before)
        if not start_near(solution, batch, batch.start + begin - row.begin):
            return False
        before = index
    return True


cdef inline bint fit_to(Solution solution, Batch* batch, int machine) noexcept nogil:
    if solution.steps.depends_on_machine:
        return solution.gather(batch, machine)
    return solution.bind(batch, machine)


cdef inline bint start_near(Solution solution, Batch* batch, int wanted) noexcept nogil:
    """Give a linked batch the nearest start that it may have. False if it has none."""
    cdef int first = batch.contents.needs.release, earlier
    wanted = max(first, min(wanted, batch.latest))
    cdef int start = open_from(solution, batch, wanted)
    if start != wanted:
        earlier = open_until(solution, batch, wanted)
        if start > batch.latest or (earlier >= first and wanted - earlier < start - wanted):
            start = earlier
    if not first <= start <= batch.latest:
        return False
    set_start(solution, batch, start)
    batch.is_placed = solution.is_unsettled = True
    return True


cdef inline bint refill(Solution solution, const Row* vacancy, const Row* row) noexcept nogil:
    """Put a lifted row where another one was: flush with either end, or in between."""
    cdef int span = row.end - row.begin
    cdef int begin = align(solution, vacancy.begin, vacancy.end - span)
    cdef int after = solution.batches[vacancy.before].next
    if not put(solution, row, vacancy.before, begin):
        return False
    close_up(solution, vacancy, after, begin, begin + span)
    return True


cdef inline int start_behind(
    Solution solution, const Row* row, int before, int time
) noexcept nogil:
    """A start for a row in the pause behind an entry: at `time`, or flush with either end."""
    cdef const Batch* earlier = &solution.batches[before]
    cdef int first = solution.first_behind(before, &solution.batches[row.members[0]])
    cdef int last = solution.deadline
    if solution.is_batch(earlier.next):
        last = solution.batches[earlier.next].start - solution.costs.least_pause(earlier.machine)
    last -= row.end - row.begin
    if first <= time <= last and below(&solution.random, 2):
        return time
    return align(solution, first, last)


cdef inline int align(Solution solution, int one_end, int other_end) noexcept nogil:
    cdef int choice = below(&solution.random, 5)
    if choice < 4:
        return one_end if choice < 2 else other_end
    return min(one_end, other_end) + below(&solution.random, abs(other_end - one_end) + 1)


cdef inline void vacate(Solution solution, const Row* vacancy) noexcept nogil:
    """Nothing takes the place of a lifted row."""
    cdef int pause = solution.costs.least_pause(vacancy.machine)
    cdef int begin = align(solution, vacancy.begin, vacancy.end + pause)
    close_up(solution, vacancy, solution.batches[vacancy.before].next, begin, begin - pause)


cdef inline void close_up(
    Solution solution, const Row* vacancy, int after, int begin, int end
) noexcept nogil:
    """Only `begin` to `end` of a vacancy is used now. The batches that touched it may follow."""
    if solution.is_packed or below(&solution.random, 2):
        return
    cdef int reach = solution.costs.least_pause(vacancy.machine) + solution.problem.stride
    cdef int before = vacancy.before
    if end < vacancy.end and solution.is_batch(after):
        if solution.batches[after].start - vacancy.end < reach:
            shift_block(solution, after, end - vacancy.end)
    if begin > vacancy.begin and solution.is_batch(before):
        if vacancy.begin - end_of(&solution.batches[before]) < reach:
            shift_block(solution, before, begin - vacancy.begin)


cdef void shift_block(Solution solution, int index, int distance) noexcept nogil:
    """Move a batch, and those that follow it without a break, by moving the one that trails."""
    cdef int other, _
    for _ in range(MAX_ROW):
        other = solution.batches[index].next if distance < 0 else solution.batches[index].previous
        if not solution.is_batch(other) or _has_break(solution, other if distance < 0 else index):
            break
        index = other
    start_near(solution, solution.edit(index), solution.batches[index].start + distance)


cdef inline bint _has_break(Solution solution, int index) noexcept nogil:
    """Whether a batch starts later than the one before it requires."""
    cdef const Batch* batch = &solution.batches[index]
    return batch.start - solution.first_behind(batch.previous, batch) >= solution.problem.stride


cdef inline int random_machine(Solution solution, int step, int own) noexcept nogil:
    if below(&solution.random, 4) == 0:
        return own
    return solution.steps.any_machine(step, &solution.random)


cdef inline int random_time(Solution solution, const Batch* batch, int step) noexcept nogil:
    """A start in the batch's window: near its own, near the window's end, or anywhere.

    Unless the move takes the other steps of its route along, it also suits this `step`, if any.
    """
    cdef int first = batch.contents.needs.release, last = batch.latest
    cdef int length = batch.contents.needs.length
    cdef int reach = 6 * length, choice = below(&solution.random, 8)
    cdef Window window
    if step != NONE and solution.steps.has_routes and (solution.is_packed or not solution.drags):
        window = route_window(solution, step, length)
        first = min(max(first, window.first - length), last)
        last = max(min(last, window.last + length), first)
    cdef int time = max(first, min(batch.start, last))
    if choice < 3 or (solution.is_packed and choice < 7):
        first, last = max(first, time - reach), min(last, time + reach)
    elif choice == 3:
        first = max(first, last - reach)
    return first + below(&solution.random, last - first + 1)
