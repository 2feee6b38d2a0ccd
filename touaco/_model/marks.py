"""Rows of a replan that take no time and hold no job.

A pause belongs to the batch after it. Where a replan takes that batch away from an oven that was
already waiting for it, a mark stands in its place, and bears the pause that has happened.
"""

import re

NO_LOAD = "(no load)"  # the oven is ready
SWITCHED_OFF = "(switched off)"  # its rest ends without a warm-up
UNKNOWN_FAMILY = "(not known)"  # of a batch whose jobs have all left the table
_SET_UP = re.compile(r"\(no load: (.*)\)", re.DOTALL)


def set_up_mark(family: str) -> str:
    """The oven is ready, and set up for this family."""
    return f"(no load: {family})"


def marked_family(name: str) -> str | None:
    found = _SET_UP.fullmatch(name)
    return found[1] if found else None


def is_mark(name: str) -> bool:
    return name in (NO_LOAD, SWITCHED_OFF) or marked_family(name) is not None
