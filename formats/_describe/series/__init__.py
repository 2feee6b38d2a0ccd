"""Describes files of prices, and a meter's logs. No publisher is known by name.

`layout` brings each grid to tables with one row a figure, with the help of `dates`,
and `parts` chooses among those. `columns` finds the figures and `time_columns` their times, both
by the `words` of the headers. `edges` settles what a stamp marks, `zones` on which clock, and
`units` what a figure means. `describe` takes these steps.
"""
