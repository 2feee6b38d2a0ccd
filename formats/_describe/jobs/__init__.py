"""Completes the settings of a job table from what it states; `table` takes the steps in order."""
