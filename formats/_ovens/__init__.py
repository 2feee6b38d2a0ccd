"""The ovens of an instance. `oven` reads each, with `parts` for its power, rests and set-ups, and
`down` for its down time. `doubts` and `family_doubts` warn of what is valid, but hardly meant.
"""
