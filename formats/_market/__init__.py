"""One reader for every market's price export.

`parts` chooses and joins the tables that `layout` finds; `stamps` reads their
`time_columns`, and `summer_time` checks their zone; `columns` and `prices` read the price; `steps`
makes the curve.
"""
