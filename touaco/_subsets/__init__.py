"""The true front of a handful of jobs, by dynamic programming over their sets."""
