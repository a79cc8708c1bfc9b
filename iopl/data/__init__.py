"""Reading trial files, and forming the cohort."""

from iopl.data.reading import read_table

__all__ = ["read_table"]
