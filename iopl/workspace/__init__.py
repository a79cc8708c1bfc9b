"""Saved data sets, analyses and studies, and the background jobs that work on them."""

from iopl.workspace.database import Database, StorageError
from iopl.workspace.items import LOCAL_USER, Item, NotFound
from iopl.workspace.records import Analysis, Dataset, Job, Progress, Variant
from iopl.workspace.workspace import Workspace

__all__ = [
    "LOCAL_USER",
    "Analysis",
    "Database",
    "Dataset",
    "Item",
    "Job",
    "NotFound",
    "Progress",
    "StorageError",
    "Variant",
    "Workspace",
]
