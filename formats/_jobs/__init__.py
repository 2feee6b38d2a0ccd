"""Jobs, from a YAML list (`entries`) or from a `table`, read as settings say. Nothing is inferred.

Each key of a job is declared once, in `keys`, with the `kinds` of value that there are.
"""
