"""Helps with the files that a command is given: asks about them, and tells a mix-up."""
