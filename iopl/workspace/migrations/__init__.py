"""The steps from each older workspace format to the next.

A change to a table, or to a stored field's name or meaning, adds a step here and a fixture under
tests/workspace/formats. A step runs inside the caller's transaction, and never changes once released.
"""

import sqlite3
from collections.abc import Callable

from iopl.workspace.migrations import format_2, format_3

MIGRATIONS: list[Callable[[sqlite3.Connection], None]] = [format_2.upgrade, format_3.upgrade]
"""The first turns format 1 into format 2, and so on."""
