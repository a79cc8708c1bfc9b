"""The Data page: from a file or an example to a set-up that the Fit page can run."""

from iopl.ui.pages.data.page import show
from iopl.ui.pages.data.start import start_example

__all__ = ["show", "start_example"]
