"""Jobs, from a YAML list or from a table, read as settings say. Nothing is inferred."""
