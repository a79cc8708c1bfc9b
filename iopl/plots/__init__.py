"""Figures that the pages, the lookup and the report share."""
