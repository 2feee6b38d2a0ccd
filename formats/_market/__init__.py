"""One reader for every market's price export. `read` takes these steps:

1. `layout` finds the dated tables of a grid, with `titles` and `unfolding`, as an `export` each.
2. `parts` chooses among them and joins them, and `selection` keeps the rows of one series.
3. `stamps` reads their times, `instants` puts those on the world's clock, and `summer_time` checks
   their zone.
4. `columns` finds the price, `side_by_side` checks that the times are its own, and `prices` reads
   it in its unit.
5. `steps` makes the curve, and `overlay` joins those of files with different layouts.

`summary` records how each was read.

A meter's log takes the same steps, but for its column and its unit: see `_site/meter.py`.
"""
