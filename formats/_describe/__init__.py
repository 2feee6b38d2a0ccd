"""Proposes the settings that read a file. This is the only place that infers anything.

A setting follows from what the file states or settles: its headers, its units, or a single
reading that fits. What stays open becomes a `Question`.
"""
