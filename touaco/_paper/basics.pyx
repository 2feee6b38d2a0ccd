"""FFLPT and the paper's bounds, compiled as one module."""

include "fflpt.pxi"
include "bounds.pxi"
