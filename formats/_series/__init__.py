"""Reads prices, or a meter's readings, as `_describe/series/` has settled it. It infers nothing.

An `export` is a table with one row a figure. `times` reads when each holds, and `curve` joins the
rows of all files.
"""
