"""From cells to columns: numbers, missing values, and different spellings of one value."""
