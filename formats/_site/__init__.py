"""From the key `site`, and the files that it names, to a `Site`."""
