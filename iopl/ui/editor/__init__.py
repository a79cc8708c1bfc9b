"""The Rule editor page."""
