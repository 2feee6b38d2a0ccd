"""From bytes to grids of text, and from a grid to a table with a header."""
