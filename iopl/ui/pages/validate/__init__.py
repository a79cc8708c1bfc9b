"""The page that judges a fixed policy on another trial."""

from iopl.ui.pages.validate.page import show

__all__ = ["show"]
