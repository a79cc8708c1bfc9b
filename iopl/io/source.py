"""The tables of one file, and the choice among them."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd

from iopl.errors import InputError
from iopl.io.read_log import ReadLog, quote, some
from iopl.policy.column import fold

_ARM = re.compile(r"\b(arms?|treat\w*|trt\w*|rx\w*|group|alloc\w*|random\w*|intervention)\b")
_PATIENT = re.compile(r"\b(p?id|u?subjid|patient|participant|subject)\b")
_PATIENTS = re.compile(r"data|patient|participant|subject|adsl")
_ABOUT = re.compile(r"summar|read ?me|note|dictionar|code ?book|legend|info|about|variable|instruction|meta")


@dataclass(frozen=True)
class TableSource:
    """One table of a file, not yet read, with what can be told of it cheaply."""

    name: str
    read: Callable[[ReadLog], pd.DataFrame]
    rows: int = 0
    columns: int = 0
    headings: tuple[str, ...] = ()
    """The likely names of its columns."""
    filled: float = 1.0
    """The share of its first cells that hold something."""
    hidden: bool = False

    def holds(self, names: Sequence[str]) -> int:
        return len(set(map(fold, names)) & set(map(fold, self.headings)))

    def likelihood(self) -> float:
        """Scores this as the table of patients: large, well filled, with an arm, and not a code book."""
        names = [fold(text).replace("_", " ") for text in self.headings if len(text) < 30]
        clues = sum(any(map(clue.search, names)) for clue in (_ARM, _PATIENT))
        size = math.log1p(min(self.rows, 2000)) + math.log1p(min(self.columns, 20))
        score = size + 4 * self.filled + 1.5 * clues
        if _ABOUT.search(self.name.lower()):
            score -= 3
        elif _PATIENTS.search(self.name.lower()):
            score += 1
        if self.hidden:
            score -= 5
        return score


def ranked(sources: Sequence[TableSource], expected: Sequence[str] = ()) -> list[TableSource]:
    return sorted(sources, key=lambda source: (-source.holds(expected), -source.likelihood()))


def choose(sources: Sequence[TableSource], name: str | None, log: ReadLog) -> TableSource:
    best, *others = order = ranked(sources, log.expected)
    if name is not None and best.name:
        named = [s for s in order if s.name == name] or [s for s in order if fold(s.name) == fold(name)]
        if not named:
            raise InputError(
                f"The file has no table called {quote(name)}. It has {some((s.name for s in order), 30)}.",
                "table",
            )
        best = named[0]
    if others:
        log.found |= {"table": best.name, "tables": [source.name for source in order]}
        # One text a table, because pandas copies `attrs` item by item with every operation.
        log.found["elsewhere"] = {s.name: "\n".join(s.headings) for s in order if s is not best}
        log.notes.append(f"Of its {len(order)} tables, {quote(best.name)} was read.")
    return best


def warn_of_rivals(best: TableSource, sources: Sequence[TableSource], log: ReadLog) -> None:
    expected = log.expected
    if rivals := [s for s in ranked(sources, expected) if s is not best and _rivals(s, best, expected)]:
        log.warnings.append(
            f"The file has several tables, and {quote(best.name)} was read. "
            f"If the patients are in another, such as {quote(rivals[0].name)}, choose it."
        )


def _rivals(other: TableSource, best: TableSource, expected: Sequence[str]) -> bool:
    if best.holds(expected):
        return other.holds(expected) == best.holds(expected) and not _ABOUT.search(other.name.lower())
    return other.likelihood() > best.likelihood() - 3
