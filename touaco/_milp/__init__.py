"""The integer model of one deadline, and the child processes in which HiGHS solves it."""
