"""Columns that come as text: which are numbers, what is missing, and which spellings are one value."""

import re
from collections import Counter, defaultdict
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from iopl.io.durations import label_with_unit, read_durations
from iopl.io.layout.grid import EncodedTexts
from iopl.io.read_log import ReadLog, quote, some
from iopl.io.spelling import MISSING, MISSING_AMONG_NUMBERS, REGIONS, SIGNS_OF_MISSING, among, matches
from iopl.io.values.false_dates import undo_false_dates
from iopl.io.values.numerals import Numerals, settle, unsettled
from iopl.policy.column import fold

_IDENTIFIER = re.compile(
    r"(?i:(\b|_)(id|mrn|identifier|(u?subj|pat|patient|record)_?(id|no|nr))(\b|_))|[a-z]I[Dd]\b"
)
_UNSIGNED = "[0-9][0-9.,]*"
_CODE = r"0[0-9]+|\+[0-9]{9,}|-?[0-9]{16,}"


def narrow(values: Any) -> Any:
    """Integers in place of floats that are all whole and recorded."""
    if not isinstance(values, np.ndarray) or values.dtype.kind != "f":
        return values
    return (
        values.astype(np.int64) if ((np.abs(values) < 2**53) & (values == np.rint(values))).all() else values
    )


class TextColumn:
    """A column of text, which may turn out to hold numbers."""

    def __init__(self, name: str, cells: EncodedTexts, as_written: bool, log: ReadLog) -> None:
        self.name, self.codes, self.counts, self.as_written = name, cells.codes, cells.counts(), as_written
        self.words = cells.untidied if as_written else cells.distinct
        self.absent = among(cells.distinct, frozenset({""}) if as_written else MISSING_AMONG_NUMBERS)
        stored = cells.stored()
        if not as_written:
            stored |= self._undo_false_dates(log) | self._read_durations(stored, log)
            self._read_ledger_negatives(log)
        self.unit = "" if as_written else self._unit()
        bare = pc.utf8_trim(self.words, f"{self.unit} ") if self.unit else self.words
        self.numerals = Numerals(name, bare, ~self.absent & (not as_written), stored)
        self.is_code = self._is_code()
        numbers, present = self.counts[self.numerals.valid].sum(), self.counts[~self.absent].sum()
        self.is_numeric = (
            not as_written and not self.is_code and 2 * numbers >= present and not self.numerals.lists_codes()
        ) and bool(numbers or among(self.words, MISSING | SIGNS_OF_MISSING).all())

    def _undo_false_dates(self, log: ReadLog) -> NDArray[np.bool_]:
        """Restores values that a spreadsheet turned into dates. Returns which words were changed."""
        changed = np.zeros(len(self.words), dtype=bool)
        if typed := undo_false_dates(self.name, self.words, self.counts, ~self.absent, log):
            changed[list(typed)] = True
            self.words = pc.replace_with_mask(self.words, changed, pa.array(typed.values(), self.words.type))
        return changed

    def _read_durations(self, stored: NDArray[np.bool_], log: ReadLog) -> NDArray[np.bool_]:
        title = log.labels.get(self.name, self.name)
        found = read_durations(title, self.words, self.counts, ~self.absent, stored)
        if found is None or _IDENTIFIER.search(self.name):
            return np.zeros(len(self.words), dtype=bool)
        bare = self.words.filter(matches(self.words, "[0-9.,]*[1-9][0-9.,]*", ~found.converted)).to_pylist()
        self.words = found.words
        log.labels[self.name] = label_with_unit(title, found.unit)
        log.notes.append(f"{quote(self.name)} was read as a number of {found.unit}: {found.example}.")
        if bare:
            log.warnings.append(
                f"{quote(self.name)} holds durations, and also plain numbers ({some(bare)}), which were "
                f"taken to be {found.unit}."
            )
        return found.converted

    def _read_ledger_negatives(self, log: ReadLog) -> None:
        """Reads (1.5) and 1.5- as -1.5. A few values, such as muscle grades 4- and 4, stay categories."""
        present = ~self.absent
        if present.sum() <= 10:
            return
        for last, pattern in ((")", rf"\(({_UNSIGNED})\)"), ("-", f"({_UNSIGNED})-")):
            negative = present & pc.ends_with(self.words, last).to_numpy(zero_copy_only=False)
            if (
                negative.sum() < 2
                or not matches(self.words, f"{pattern}|{_UNSIGNED}", present)[present].all()
            ):
                continue
            if not (present & ~negative).any():
                return  # Without a plain number beside them, the brackets may mean anything.
            example = self.words.filter(negative)[0].as_py()
            self.words = pc.replace_substring_regex(self.words, f"^{pattern}$", r"-\1")
            log.warnings.append(
                f"In {quote(self.name)}, values such as {quote(example)} were read as negative."
            )

    def _unit(self) -> str:
        """The unit that every value carries. A few recurring values, such as doses, stay categories."""
        present = self.words.filter(~self.absent)
        unit = re.search("^[$€£]|[%€]$", present[0].as_py()) if len(present) else None
        if unit is None or (len(present) <= 4 and len(self.codes) >= 20):
            return ""
        sign, number = re.escape(unit[0]), "[-+−]?[0-9][0-9., ]*"
        return unit[0] if matches(present, f"{sign} ?{number}|{number}{sign}").all() else ""

    def _is_code(self) -> bool:
        """Whether the digits are a code, such as 007, which would be altered by reading it as a number."""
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
            return narrow(values[self.codes])
        return self.spread(numerals.normalised(decimal), self.absent)

    def spread(self, words: pa.Array, absent: NDArray[np.bool_]) -> Any:
        return pd.array(pc.if_else(absent, None, words).take(self.codes), dtype="str")


def settle_unused_columns(
    texts: dict[str, TextColumn], needed: set[str], separator: str, log: ReadLog
) -> None:
    """Reads the ambiguous numbers of columns that will not be used, so that they raise no question."""
    doubtful = unsettled([text.numerals for text in texts.values() if text.is_numeric], separator)
    if spared := sorted(name for name in doubtful if fold(name) not in needed):
        log.notes.append(f"The numbers in {some(spared)} can be read in two ways, and were left as text.")
    for name in spared:
        texts[name].is_numeric = False


def read_texts(texts: dict[str, TextColumn], decimal: str, separator: str, log: ReadLog) -> dict[str, Any]:
    numeric = [text for text in texts.values() if text.is_numeric]
    read: dict[str, Any] = {}
    if numeric:
        decimals = settle([text.numerals for text in numeric], decimal, separator, log)
        read = {text.name: text.numbers(mark) for text, mark in zip(numeric, decimals, strict=True)}
    missing = {word for text in numeric for word in text.words.filter(text.absent).to_pylist()}
    signs = frozenset(word.lower() for word in missing) & SIGNS_OF_MISSING
    for text in texts.values():
        if not text.is_numeric:
            absent = text.absent if text.as_written else _absent_in_text(text, signs)
            missing.update(text.words.filter(absent).to_pylist())
            read[text.name] = text.spread(_one_spelling(text, absent, log), absent)
    if missing - {""}:
        log.notes.append(f"Blanks and {some(sorted(missing - {''}), 8)} were read as missing.")
    if codes := [text.name for text in texts.values() if text.is_code]:
        log.notes.append(f"The digits in {some(codes)} were kept as written, as an identifier's must be.")
    for text in numeric:
        if text.unit:
            log.labels.setdefault(text.name, f"{text.name} ({text.unit})")
            log.notes.append(f"The numbers in {quote(text.name)} were read without their {text.unit}.")
    return read


def _absent_in_text(text: TextColumn, signs: frozenset[str]) -> NDArray[np.bool_]:
    """Which texts stand for a missing value. `signs` are those that do so among the file's numbers."""
    missing = MISSING | signs
    if matches(text.words, r"\++").any():
        missing -= {"-", "--", "---", "–"}
    if among(text.words, REGIONS).any():
        missing -= {"na"}
    return among(text.words, missing) | matches(text.words, "NULL")


def _one_spelling(text: TextColumn, absent: NDArray[np.bool_], log: ReadLog) -> pa.Array:
    """Merges spellings such as Yes, yes and YES. Identifiers, which seldom recur, are left alone."""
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
        log.notes.append(f"In {quote(text.name)}, spellings such as {some(varied)} were read as one.")
    return pa.array([usual.get(key, word) for key, word in cells], pa.string())


def _usual(spellings: Counter[str]) -> str:
    """The spelling of the majority, or without one the best written."""
    half = spellings.total() / 2
    return max(
        spellings, key=lambda s: (spellings[s] > half, not s.isupper() and not s.islower(), spellings[s], s)
    )
