"""The account of how a file was read."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Account:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """Readings that are likely and not certain, which the user should check."""
    labels: dict[str, str] = field(default_factory=dict)
    value_labels: dict[str, dict[str, str]] = field(default_factory=dict)
    found: dict[str, Any] = field(default_factory=dict)
    """The options that bear on this file, each with the value that was used, and any other `tables`."""


def quote(text: str, longest: int = 60) -> str:
    text = " ".join(text.split())
    return f"“{text}”" if len(text) <= longest else f"“{text[: longest - 1]}…”"


def some(items: Iterable[str], most: int = 4) -> str:
    """The first few as a phrase: “a”, “b” and 3 more."""
    listed = list(items)
    shown = [quote(item) for item in listed[:most]]
    if len(listed) > most:
        shown.append(f"{len(listed) - most:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
