# Scores, and the best of them. A weight is eta to the power of beta.

from libc.math cimport pow


cdef struct Choice:
    int start
    double score


cdef inline double power(double base, double exponent) noexcept nogil:
    if exponent == 1:
        return base
    return base * base if exponent == 2 else pow(base, exponent)


cdef inline double weight_of(double mismatch, double beta) noexcept nogil:
    """For eta = 1 / mismatch. It stops short of zero, which stands for no candidate."""
    return 1 / min(power(mismatch, beta), 1e250)


cdef inline double lowest_tie(double score) noexcept nogil:
    """Scores this close differ only by rounding noise."""
    return score * (1 - 1e-9)


cdef inline void consider(Choice* best, int start, double score) noexcept nogil:
    """Keep the higher score, and the earlier start on a tie."""
    if score >= lowest_tie(best.score) and (start < best.start or best.score < lowest_tie(score)):
        best.start, best.score = start, score
