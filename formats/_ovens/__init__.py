"""The ovens of an instance. `keys` and `down` declare their keys, `oven` reads each oven, and
`slips` warns of what is valid, but hardly meant.
"""
