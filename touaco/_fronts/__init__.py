"""Judging fronts, and choosing a point of one."""
