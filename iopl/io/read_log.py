"""The log of how a file was read: notes, warnings, labels and the options that were used."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from iopl.phrases import quoted


@dataclass
class ReadLog:
    expected: Sequence[str] = ()
    """The columns that the caller will use, if it knows them."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """Readings that are likely and not certain, which the user should check."""
    labels: dict[str, str] = field(default_factory=dict)
    value_labels: dict[str, dict[str, str]] = field(default_factory=dict)
    formats: dict[str, str] = field(default_factory=dict)
    """The SAS format of each column that has one, by which a catalogue gives its value labels."""
    found: dict[str, Any] = field(default_factory=dict)
    """The options that bear on this file, each with the value that was used, and any other `tables`."""


def quote(text: str) -> str:
    return quoted([" ".join(text.split())])


def some(items: Iterable[str], most: int = 4) -> str:
    return quoted(list(items), most=most)
