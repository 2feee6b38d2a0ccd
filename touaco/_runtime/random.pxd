# SplitMix64 (Steele, Lea and Flood, 2014): one word of state, so a stream costs nothing to open.

from libc.stdint cimport uint64_t

from touaco._runtime.powers cimport logarithm


cdef struct Random:
    uint64_t state


cdef inline uint64_t scramble(uint64_t word) noexcept nogil:
    word = (word ^ (word >> 30)) * 0xBF58476D1CE4E5B9ULL
    word = (word ^ (word >> 27)) * 0x94D049BB133111EBULL
    return word ^ (word >> 31)


cdef inline Random open_stream(uint64_t seed, uint64_t stream) noexcept nogil:
    cdef Random random
    random.state = scramble(scramble(seed + 0x9E3779B97F4A7C15ULL) + stream)
    return random


cdef inline uint64_t next_word(Random* random) noexcept nogil:
    random.state += 0x9E3779B97F4A7C15ULL
    return scramble(random.state)


cdef inline double uniform(Random* random) noexcept nogil:
    """From [0, 1)."""
    return (next_word(random) >> 11) * (1.0 / 9007199254740992.0)


cdef inline int below(Random* random, int count) noexcept nogil:
    """From 0 to count - 1."""
    return <int>(((next_word(random) >> 32) * <uint64_t>count) >> 32)


cdef inline int skewed(Random* random, int count) noexcept nogil:
    """From 0 to count - 1, with each order of magnitude about as likely as any other."""
    cdef int bits = 0
    while count >> bits > 1:
        bits += 1
    return below(random, count >> below(random, bits + 1))


cdef inline bint accepts(Random* random, double rise, double temperature) noexcept nogil:
    """The rule of simulated annealing: true with a chance of about exp(-rise / temperature).

    A library's exp may differ in its last bit between machines, so this is (1 - x / 32) ** 32.
    """
    if rise <= 0 or rise >= 12 * temperature:
        return rise <= 0
    cdef double chance = 1 - rise / (32 * temperature)
    cdef int _
    for _ in range(5):
        chance *= chance
    return uniform(random) < chance


cdef inline double allowed_rise(Random* random, double temperature) noexcept nogil:
    """The same rule, drawn before the rise is known."""
    return -0.693 * temperature * logarithm(1 - uniform(random))
