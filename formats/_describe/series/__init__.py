"""Describes files of prices, and a meter's logs. `describe` takes these steps:

1. `layout` finds the dated tables of each grid, with `date_forms`, `titles` and `grids`.
2. `parts` chooses among them and joins them, and `rows` keeps those of one series.
3. `time_columns` finds their times, `day_order` the order of day and month, `edges` what a stamp
   marks, and `zones` on which clock. `summer_time` checks that against the changes of the clocks.
4. `columns` finds the figures by their headers, whose words are in `words`.

`units` then settles what the figures mean. No publisher is known by name.
"""
