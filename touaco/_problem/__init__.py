"""An instance as the solvers see it: whole slots, the rules in force, and the costs."""
