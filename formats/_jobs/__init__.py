"""Jobs, from a YAML list (`entries`) or from a table (`table`), which takes these steps:

1. `sheet` finds the sheet and its header row.
2. `rows` drops totals, and keeps what --where asks for.
3. `keys` decides which column is the duration, the size, and so on; or asks.
4. `cells`, `durations`, `dates` and `fee_columns` read those columns.
5. `left_out` warns of each other column that could change the plan.

The steps go by the user's `settings`, and by a `column`: what its cells show, and what `headers`
makes of its name. `summary` records the outcome, for the terminal and for `init`,
with names that are `lasting`.
`late_fees` gives the default fees to the jobs of either source.

A new key needs its name in `entries`, its headers in `headers`, and its reader in `table`.
"""
