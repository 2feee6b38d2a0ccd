"""A module for each command. Its function `command` parses, calls and shows."""

COMMANDS = (
    *("init", "solve", "pick", "report", "check", "prices", "plot"),
    *("gen", "bounds", "hv", "bench"),
)
