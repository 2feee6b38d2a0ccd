"""A run sheet as a workbook: writing it, and reading it back after a planner has changed it."""
