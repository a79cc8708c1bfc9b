"""Each patient's outcome: a measurement, a grade, yes or no, or the time to an event."""

from iopl.cohort.outcomes.measure import grades_of

__all__ = ["grades_of"]
