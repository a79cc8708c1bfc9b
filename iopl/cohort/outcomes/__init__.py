"""Each patient's outcome: a measurement, a grade, yes or no, or the time to an event."""
