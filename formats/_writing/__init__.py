"""Writes results: `rows` spells them as CSV or JSON, and `output` puts a file in place whole."""
