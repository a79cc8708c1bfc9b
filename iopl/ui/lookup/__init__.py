"""The Patient lookup page."""
