"""From a table to the patients of an analysis."""
