"""Jobs, from the entries of a YAML list or from the columns of a table."""
