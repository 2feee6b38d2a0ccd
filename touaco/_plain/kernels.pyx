"""The fast path's kernels, compiled as one module."""

include "packing.pxi"
include "knapsack.pxi"
include "recut.pxi"
include "programme.pxi"
