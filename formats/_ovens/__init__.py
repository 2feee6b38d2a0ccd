"""The ovens of an instance. `keys` declares their keys, `oven` reads each, and `slips` warns."""
