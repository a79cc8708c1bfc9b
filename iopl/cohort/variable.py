"""One column of a table as its distinct values, in which letter case and stray spaces no longer count."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, time, timedelta
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.cohort.vocabulary import answers_in, words_of
from iopl.errors import InputError
from iopl.phrases import MOST_QUOTED, quoted
from iopl.policy.column import as_text, fold, widened

T = TypeVar("T")
MOST_CATEGORIES = 200


@dataclass(frozen=True, eq=False)
class Variable:
    name: str
    codes: NDArray[np.intp]
    """Each row's position among the distinct values, or -1 where none is recorded."""
    numbers: NDArray[np.float64]
    """Each distinct value as a number; NaN for text."""
    spellings: tuple[str, ...] | None = None
    """Each distinct value as text. None in a column of nothing but numbers, which may hold very many."""
    label: str = ""
    unit: str = ""
    value_labels: Mapping[str, str] = field(default_factory=dict)
    recode: Mapping[str, str | None] = field(default_factory=dict)
    stored_as: str = ""
    """"category", "ordered" or "date", where the table's own type says so."""
    chosen_kind: str = ""
    genuine: tuple[str, ...] = ()
    is_flag: bool = False
    """Whether the file has one value here and otherwise blanks, which in a flag mean no."""

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def title(self) -> str:
        return self.label or self.name

    @property
    def is_numeric(self) -> bool:
        return self.spellings is None

    @property
    def recorded(self) -> NDArray[np.bool_]:
        return self.codes >= 0

    @cached_property
    def counts(self) -> NDArray[np.intp]:
        return np.bincount(self.codes + 1, minlength=len(self) + 1)[1:]

    @cached_property
    def texts(self) -> tuple[str, ...]:
        return tuple(map(as_text, self.numbers)) if self.spellings is None else self.spellings

    @cached_property
    def wording(self) -> str:
        """The name and the label as plain words, in which to look for clues."""
        return f"{words_of(self.name)} {words_of(self.label)}".strip()

    @cached_property
    def numbers_the_rows(self) -> bool:
        """Whether each row has a text or a whole number of its own, as a running number gives."""
        return len(self) == len(self.codes) and not (self.is_numeric and (self.numbers % 1).any())

    def text(self, position: int) -> str:
        return as_text(self.numbers[position]) if self.spellings is None else self.spellings[position]

    def shown(self, position: int) -> str:
        return self.value_labels.get(self.text(position), self.text(position))

    def coded(self, position: int) -> str:
        """The value with its label, such as "2 (Lost to follow-up)"."""
        code, shown = self.text(position), self.shown(position)
        return code if shown == code else f"{code} ({shown})"

    def listing(self, positions: Sequence[int] | None = None, last: str = "and") -> str:
        """Some values, or all, for a message."""
        chosen = range(len(self)) if positions is None else positions
        # Only the first few are put into words, since a column can have a value for every row.
        named = [self.shown(i) for i in chosen[:MOST_QUOTED]]
        return quoted(named, last, total=len(chosen))

    def per_row(self, by_value: Any) -> NDArray[np.float64]:
        return np.append(np.asarray(by_value, dtype=float), np.nan)[self.codes]

    def find(self, value: str) -> list[int]:
        """The positions of a value given by its code or, failing that, by its label."""
        if self.spellings is not None and loose_key(value) in self._spelt:
            return [self._spelt[loose_key(value)]]
        if same := np.flatnonzero(self.numbers == as_number(value)).tolist():
            return same
        codes = [code for code, label in self.value_labels.items() if loose_key(label) == loose_key(value)]
        return [i for i, text in enumerate(self.texts) if text in codes] if codes else []

    def positions(self, values: Sequence[str], option: str) -> list[int]:
        """Like `find` for several values, all of which must occur. In a yes/no column, 1 finds "yes" too."""
        found = []
        for value, positions in rejoined(values, lambda text: self.find(text) or self._same_answer(text)):
            if not positions:
                message = f"Column “{self.name}” has no value “{value}”. It holds {self.listing()}."
                raise InputError(message, option)
            found += positions
        return list(dict.fromkeys(found))

    def among(self, rows: NDArray[Any]) -> "Variable":
        """The column for some rows only, without the values that none of them has."""
        some = replace(self, codes=self.codes[rows])
        return some.arranged(np.flatnonzero(some.counts))

    def at(self, rows: NDArray[np.intp]) -> "Variable":
        """Like `among`, but a row of -1 gives a missing value."""
        return replace(self, codes=np.append(self.codes, -1)).among(rows)

    def only(self, wanted: NDArray[np.bool_]) -> "Variable":
        """The column at its full length, but missing in the rows that are not wanted."""
        return replace(self, codes=np.where(wanted, self.codes, -1)).among(np.arange(len(wanted)))

    def arranged(self, positions: Any) -> "Variable":
        """The column with only these values, in this order. Any other becomes missing."""
        moves = np.full(len(self) + 1, -1)
        moves[positions] = np.arange(len(positions))
        spellings = None if self.spellings is None else tuple(self.spellings[i] for i in positions)
        return replace(self, codes=moves[self.codes], numbers=self.numbers[positions], spellings=spellings)

    def recoded(self, recode: Mapping[str, str | None]) -> "Variable":
        """The column with some values replaced by others, or made missing where the new one is None."""
        if not recode:
            return self
        changes = {i: new for old, new in recode.items() for i in self.find(old)}
        noted = {_as_a_file_gives_it(old): new for old, new in recode.items() if not self.find(old)}
        noted |= {self.text(i): new for i, new in changes.items()}
        # A saved policy looks a value up once, so an earlier replacement must lead to the final value.
        earlier = {old: new and noted.get(new, new) for old, new in self.recode.items()}
        changed = replace(self, recode=noted | earlier)
        if self.is_numeric and not any(changes.values()):
            return changed.arranged(np.setdiff1d(np.arange(len(self)), list(changes)))
        texts = [changes.get(i, text) or "" for i, text in enumerate(self.texts)]
        return replace(changed, **_from_texts(self.codes, texts, keep_order=bool(self.stored_as)))

    def _same_answer(self, value: str) -> list[int]:
        answers = answers_in(self.texts) if len(self) <= 2 else {}
        wanted = answers_in([value]).get(0)
        return [i for i, answer in answers.items() if answer == wanted and len(answers) == len(self)]

    @cached_property
    def _spelt(self) -> dict[str, int]:
        return {loose_key(text): i for i, text in enumerate(self.texts)}


def read_variable(name: str, values: "pd.Series[Any]") -> Variable:
    values = widened(values)
    if isinstance(values.dtype, pd.CategoricalDtype):
        texts = [as_text(level) for level in values.cat.categories]
        parts = _from_texts(values.cat.codes.to_numpy(dtype=np.intp), texts, keep_order=True)
        return Variable(name, stored_as="ordered" if values.cat.ordered else "category", **parts)
    if values.dtype.kind in "fiu":
        numbers = values.to_numpy(dtype=float, na_value=np.nan) + 0.0  # Adding 0 turns -0.0 into 0.0.
        if not np.isinf(numbers).any():
            codes, distinct = pd.factorize(numbers, sort=True)
            return Variable(name, codes, distinct)
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:  # Cells that hold lists or the like.
        codes, distinct = pd.factorize(values.astype(str))
    if len(distinct) and isinstance(distinct[0], date | time | timedelta | pd.Period):
        spellings = tuple(distinct.astype(str))
        return Variable(name, codes, np.full(len(distinct), np.nan), spellings, stored_as="date")
    return Variable(name, **_from_texts(codes, [as_text(value) for value in distinct.tolist()]))


def _from_texts(codes: NDArray[np.intp], texts: list[str], keep_order: bool = False) -> dict[str, Any]:
    """Merges spellings of one value under the commonest, and makes numbers where all can be."""
    counts = np.bincount(codes + 1, minlength=len(texts) + 1)[1:].tolist()
    keys = [" ".join(text.split()).casefold() for text in texts]
    best: dict[str, tuple[int, str]] = {}
    for key, text, count in zip(keys, texts, counts, strict=True):
        if key and count and (key not in best or (-count, text) < best[key]):
            best[key] = (-count, text)
    order = list(best) if keep_order or len(best) > MOST_CATEGORIES else sorted(best, key=_counting_key)
    places = {key: i for i, key in enumerate(order)}
    merged = np.array([*(places.get(key, -1) for key in keys), -1])[codes]
    numbers = np.array([as_number(key) for key in order], dtype=float)
    if keep_order or np.isnan(numbers).any() or any(re.match(r"0\d", key) for key in order):
        return {"codes": merged, "numbers": numbers, "spellings": tuple(best[key][1] for key in order)}
    merged, numbers = pd.factorize(np.append(numbers, np.nan)[merged], sort=True)
    return {"codes": merged, "numbers": numbers, "spellings": None}


def _counting_key(text: str) -> list[Any]:
    """Puts "site 2" before "site 10"."""
    return [(len(part), part) if i % 2 else part for i, part in enumerate(re.split(r"(\d+)", text))]


_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)


def as_number(text: str) -> float:
    text = text.strip().replace("−", "-")
    return number if _NUMBER.fullmatch(text) and abs(number := float(text)) < np.inf else np.nan


def _as_a_file_gives_it(text: str) -> str:
    return text if np.isnan(number := as_number(text)) else as_text(number)


def loose_key(text: str) -> str:
    return fold(text).replace(" ,", ",").replace(", ", ",").strip(",")


def rejoined(pieces: Sequence[str], find: Callable[[str], T]) -> list[tuple[str, T]]:
    """Looks up a list that was split at commas, taking "A" and "low dose" for "A, low dose" if need be."""
    found, start = [], 0
    while start < len(pieces):
        for end in range(min(start + 8, len(pieces)), start, -1):
            text = ", ".join(pieces[start:end])
            if match := find(text):
                break
        found.append((text, match))
        start = end
    return found
