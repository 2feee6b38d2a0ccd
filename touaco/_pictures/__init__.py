"""Fronts and schedules, drawn with Matplotlib."""
