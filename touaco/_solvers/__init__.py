"""From an instance to a verified front, by any of the algorithms."""
