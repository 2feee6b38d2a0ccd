# Powers of two and their inverse, drawn as straight lines between whole exponents. That is quick
# and, unlike a library's functions, the same on every machine.

from libc.stdint cimport int64_t


cdef union Bits:
    double real
    int64_t whole


cdef inline double power_of_two(double exponent) noexcept nogil:
    cdef Bits bits
    bits.whole = <int64_t>((1023 + max(exponent, -1000.0)) * 2.0 ** 52)
    return bits.real


cdef inline double logarithm(double value) noexcept nogil:
    cdef Bits bits
    bits.real = value
    return bits.whole * 2.0 ** -52 - 1023
