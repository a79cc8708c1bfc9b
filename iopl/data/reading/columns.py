"""From cells to columns of numbers or of text, in the same way for every format."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from iopl.data.reading import limits
from iopl.data.reading.account import Account, quote, some
from iopl.data.reading.grid import Grid, Words
from iopl.data.reading.layout import Layout
from iopl.data.reading.numerals import Numerals, settle
from iopl.data.reading.options import ReadOptions
from iopl.data.reading.spelling import (
    MISSING,
    MISSING_AMONG_NUMBERS,
    REGIONS,
    SIGNS_OF_MISSING,
    among,
    matches,
    tidy_all,
)
from iopl.errors import InputError
from iopl.policy.column import fold

Values = Words | NDArray[Any] | pd.Categorical
"""A column as a format yields it: text still to be understood, numbers, or declared categories."""

_IDENTIFIER = re.compile(
    r"(?i:(\b|_)(id|mrn|identifier|(u?subj|pat|patient|record)_?(id|no|nr))(\b|_))|[a-z]I[Dd]\b"
)
_CODE = r"0[0-9]+|\+[0-9]{9,}|-?[0-9]{16,}"


def build_table(
    grid: Grid, layout: Layout, options: ReadOptions, account: Account, separator: str = ""
) -> pd.DataFrame:
    names, columns = [], []
    for j, (name, caption, column) in enumerate(
        zip(layout.names, layout.captions, grid.columns, strict=True)
    ):
        words = column.take(layout.rows)
        if name or not words.equals("").all():
            names.append(name or f"Column {j + 1}")
            columns.append(words)
            if caption:
                is_unit = " " not in caption or caption[0] in "(["
                account.labels.setdefault(
                    names[-1], f"{name} ({caption.strip('()[]')})" if is_unit else caption
                )
    return assemble(names, columns, options, account, separator)


def assemble(
    names: Sequence[str],
    columns: Sequence[Values],
    options: ReadOptions,
    account: Account,
    separator: str = "",
) -> pd.DataFrame:
    """`account` may hold labels under the names as given."""
    given = list(names)
    names = [name or f"Column {j + 1}" for j, name in enumerate(tidy_all(given))]
    for labels in (account.labels, account.value_labels):
        for old, new in zip(given, names, strict=True):
            if old in labels:
                labels[new] = labels.pop(old)  # type: ignore[assignment]
    unique = _unique(names)
    kept = set(unique) if options.verbatim else _kept(unique, options.as_written)
    texts = {
        name: _Text(name, values, name in kept)
        for name, values in zip(unique, columns, strict=True)
        if isinstance(values, Words)
    }
    read = _read_texts(texts, options.decimal_mark, separator, account)
    table = pd.DataFrame(
        {name: read.get(name, _narrow(values)) for name, values in zip(unique, columns, strict=True)},
        copy=False,
    )
    limits.check_shape(*table.shape)
    if table.empty:
        raise InputError("The table has no patients in it. Check that this is the right file.", "table")
    for name, renamed in zip(names, unique, strict=True):
        if name != renamed:
            (account.notes if table[name].equals(table[renamed]) else account.warnings).append(
                f"More than one column is called {quote(name)}. The first keeps the name, "
                f"and a later one is now {quote(renamed)}."
            )
    return table


def _unique(names: Sequence[str]) -> list[str]:
    taken, uses, unique = set(names), Counter[str](), []
    for name in names:
        uses[name] += 1
        while uses[name] > 1 and f"{name} ({uses[name]})" in taken:
            uses[name] += 1
        unique.append(name if uses[name] == 1 else f"{name} ({uses[name]})")
    return unique


def _kept(names: Sequence[str], wanted: Sequence[str]) -> set[str]:
    folded = {fold(name) for name in wanted}
    if unknown := folded - {fold(name) for name in names}:
        raise InputError(f"There is no column {some(sorted(unknown))} to keep as written.", "as_written")
    return {name for name in names if fold(name) in folded}


def _narrow(values: Values) -> Any:
    """Whole numbers with none missing are integers, whichever way the file held them."""
    if not isinstance(values, np.ndarray) or values.dtype.kind != "f":
        return values
    return (
        values.astype(np.int64) if ((np.abs(values) < 2**53) & (values == np.rint(values))).all() else values
    )


class _Text:
    """A column of text, and whether it is in truth one of numbers."""

    def __init__(self, name: str, cells: Words, as_written: bool) -> None:
        self.name, self.codes, self.counts, self.as_written = name, cells.codes, cells.counts(), as_written
        self.words = cells.untidied if as_written else cells.distinct
        self.absent = among(cells.distinct, frozenset({""}) if as_written else MISSING_AMONG_NUMBERS)
        self.unit = "" if as_written else self._unit()
        bare = pc.utf8_trim(self.words, f"{self.unit} ") if self.unit else self.words
        self.numerals = Numerals(name, bare, ~self.absent & (not as_written), cells.stored())
        self.is_code = self._is_code()
        numbers, present = self.counts[self.numerals.valid].sum(), self.counts[~self.absent].sum()
        self.is_numeric = (
            not as_written and not self.is_code and 2 * numbers >= present and not self.numerals.lists_codes()
        ) and bool(numbers or among(self.words, MISSING | SIGNS_OF_MISSING).all())

    def _unit(self) -> str:
        """A sign that every value bears. A few values, many times over, are doses that name the arms."""
        present = self.words.filter(~self.absent)
        unit = re.search("^[$€£]|[%€]$", present[0].as_py()) if len(present) else None
        if unit is None or (len(present) <= 4 and len(self.codes) >= 20):
            return ""
        sign, number = re.escape(unit[0]), "[-+−]?[0-9][0-9., ]*"
        return unit[0] if matches(present, f"{sign} ?{number}|{number}{sign}").all() else ""

    def _is_code(self) -> bool:
        """Whether the digits are a name, which would not survive being made a number."""
        if self.numerals.marks or self.numerals.two_ways.any():
            lossy = r"[0-9]+[.,][0-9]*[1-9][0-9]*0|.* .*"
            if _IDENTIFIER.search(self.name) and self.counts.max() == 1:
                return bool((matches(self.words, lossy) & ~self.numerals.two_ways).any())
            return False
        return bool(
            matches(self.words, f"{_CODE}|[0-9 ]+ [0-9]+" if _IDENTIFIER.search(self.name) else _CODE).any()
        )

    def numbers(self, decimal: str) -> Any:
        numerals = self.numerals
        values = numerals.values(decimal)
        if (self.absent | (np.isfinite(values) & ~numerals.bounded)).all():
            return _narrow(values[self.codes])
        return self.spread(numerals.normalised(decimal), self.absent)

    def spread(self, words: pa.Array, absent: NDArray[np.bool_]) -> Any:
        return pd.array(pc.if_else(absent, None, words).take(self.codes), dtype="str")


def _read_texts(texts: dict[str, _Text], decimal: str, separator: str, account: Account) -> dict[str, Any]:
    numeric = [text for text in texts.values() if text.is_numeric]
    read: dict[str, Any] = {}
    if numeric:
        decimals = settle([text.numerals for text in numeric], decimal, separator, account)
        read = {text.name: text.numbers(mark) for text, mark in zip(numeric, decimals, strict=True)}
    missing = {word for text in numeric for word in text.words.filter(text.absent).to_pylist()}
    signs = frozenset(word.lower() for word in missing) & SIGNS_OF_MISSING
    for text in texts.values():
        if not text.is_numeric:
            absent = text.absent if text.as_written else _absent_in_text(text, signs)
            missing.update(text.words.filter(absent).to_pylist())
            read[text.name] = text.spread(_one_spelling(text, absent, account), absent)
    if missing - {""}:
        account.notes.append(f"Blanks and {some(sorted(missing - {''}), 8)} were read as missing.")
    if codes := [text.name for text in texts.values() if text.is_code]:
        account.notes.append(f"The digits in {some(codes)} were kept as written, as an identifier's must be.")
    for text in numeric:
        if text.unit:
            account.labels.setdefault(text.name, f"{text.name} ({text.unit})")
            account.notes.append(f"The numbers in {quote(text.name)} were read without their {text.unit}.")
    return read


def _absent_in_text(text: _Text, signs: frozenset[str]) -> NDArray[np.bool_]:
    """`signs` are those that stand for missing among the file's numbers."""
    missing = MISSING | signs
    if matches(text.words, r"\++").any():
        missing -= {"-", "--", "---", "–"}
    if among(text.words, REGIONS).any():
        missing -= {"na"}
    return among(text.words, missing) | matches(text.words, "NULL")


def _one_spelling(text: _Text, absent: NDArray[np.bool_], account: Account) -> pa.Array:
    """Yes, yes and YES as one. Identifiers, which seldom recur, are left alone."""
    keys = pc.utf8_rtrim(pc.utf8_lower(text.words), ".")
    kinds, repeats = (
        pc.count_distinct(keys.filter(~absent)).as_py(),
        5 if _IDENTIFIER.search(text.name) else 2,
    )
    if text.as_written or kinds == (~absent).sum() or repeats * kinds > text.counts[~absent].sum():
        return text.words
    cells = list(zip(keys.to_pylist(), text.words.to_pylist(), strict=True))
    spellings: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for i in np.flatnonzero(~absent):
        spellings[cells[i][0]][cells[i][1]] += text.counts[i]
    if len(spellings) == 1 and re.fullmatch(r"([a-z])\1", min(spellings)):  # The genotypes AA, Aa and aa.
        return text.words
    usual = {key: _usual(counts) for key, counts in spellings.items()}
    if varied := next((counts for counts in spellings.values() if len(counts) > 1), None):
        account.notes.append(f"In {quote(text.name)}, spellings such as {some(varied)} were read as one.")
    return pa.array([usual.get(key, word) for key, word in cells], pa.string())


def _usual(spellings: Counter[str]) -> str:
    """The spelling of the majority, or without one the best written."""
    half = spellings.total() / 2
    return max(
        spellings, key=lambda s: (spellings[s] > half, not s.isupper() and not s.islower(), spellings[s], s)
    )
