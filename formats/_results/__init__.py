"""Files of fronts and schedules, and the folder of a study."""
