"""Both colonies' kernels, compiled as one module."""

include "score.pxi"
include "pheromone.pxi"
include "ant.pxi"
include "job_ant.pxi"
include "batch_ant.pxi"
include "wave.pxi"
