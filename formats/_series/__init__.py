"""Reads prices, or a meter's readings, as `_describe/series/` has settled it. It infers nothing.

`stamps` reads the times of an `export`, `instants` puts them on the world's clock, `figures` reads
the numbers, and `curve` joins the rows of all files.
"""
