"""Reads the plan to keep against the present instance, to tell what has really happened."""
