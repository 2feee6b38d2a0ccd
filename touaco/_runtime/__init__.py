"""Threads, stopping, child processes and random streams."""
