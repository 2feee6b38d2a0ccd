"""Instance files: reading one, dumping one, and the one that `init` writes."""
