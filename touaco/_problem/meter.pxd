# A running sum as two doubles, so that a huge term leaves the digits of the later ones intact.
cdef struct Sum:
    double high
    double low


cdef inline double per_kw(const Sum* meter, int begin, int end) noexcept nogil:
    """`meter` holds what one kW has cost by the start of each slot."""
    return (meter[end].high - meter[begin].high) + (meter[end].low - meter[begin].low)
