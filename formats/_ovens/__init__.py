"""The ovens of an instance. `keys` declares their keys, and `oven` reads each oven."""
