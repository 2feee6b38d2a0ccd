"""Jobs, from the entries of a YAML list or from the columns of a table.

`table` runs the steps: `finding` (sheet and header), `rows`, `choice` (a column for each key),
the readers `cells`, `durations` and `moments`, and `doubts` (what is left out). A new key needs
its name in `entries`, its headers in `headers`, and its reader in `table`.
"""
