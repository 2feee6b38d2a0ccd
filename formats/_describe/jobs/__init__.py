"""Describes a job table; `table` takes the steps in their order.

1. `sheet` finds the sheet, its header, and the rows that are jobs.
2. `columns` gives each key its columns, by what `headers` and cells state of each: its `profile`.
3. `notations` settles the units, the decimal mark and the dates of each.
4. `summary` records the outcome, for the terminal and for `init`.

The steps fill in one `draft`, which also collects the questions that stay open.
"""
