"""The ovens of an instance. `oven` reads each, with `parts` for its power, rests and set-ups, and
`down` for its down time. `doubts` warns of what is valid, but hardly meant.
"""
