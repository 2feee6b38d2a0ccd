"""Describes files of prices, and a meter's logs. No publisher is known by name.

`parts` opens the files and chooses among their tables, which `layout` and `dates` bring to one row
a figure. `columns` finds the figures and `time_columns` their times, both by the `words` of the
headers. `edges` settles what a stamp marks, `zones` on which clock, and `units` what a figure
means. `describe` takes these steps.
"""
