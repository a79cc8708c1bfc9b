"""Moved to `iopl.ui.components.sections`."""

from iopl.ui.components.sections import show_table  # TRANSITION

__all__ = ["show_table"]
