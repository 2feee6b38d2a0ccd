"""Single values as people write them: numbers, durations, sizes, units, dates and moments."""
