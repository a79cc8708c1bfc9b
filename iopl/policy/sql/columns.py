"""SQL that reads a column's values as `Column.read` does, and tests them."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from iopl.policy.boxes import MISSING, Axis
from iopl.policy.column import as_text, fold
from iopl.policy.condition import Interval
from iopl.policy.sql.dialects import SqlDialect
from iopl.policy.sql.unknowns import unknown_bit
from iopl.policy.yes_no import ANSWERS

_MISSING, _FOREIGN = -1, -2
"""What a category's spelling may mean, besides the position of a level."""


class ColumnSql:
    """Writes tests of one column, whose type in the database is not known."""

    def __init__(self, axis: Axis, dialect: SqlDialect) -> None:
        self._axis, self._column, self._dialect = axis, axis.column, dialect
        name = dialect.name(axis.column.name)
        self._exact = dialect.text.replace("{column}", name)
        self._lower = f"LOWER({self._exact})"
        self._raw_number = dialect.number.replace("{column}", name)
        self._is_single = dialect.is_single.replace("{column}", name)

    def test(self, mask: int) -> str:
        """Whether the value is one of those in `mask`. NULL if it is unknown, and that could matter."""
        is_number = self._column.kind == "number"
        value = self._number if is_number else self._spelling
        ways = [[f"{value} IS NULL"]] if mask & unknown_bit(self._axis) else []
        if members := self._axis.members(mask):
            ways.append(self._range(members) if is_number else [self._among(members)])
        if mask & MISSING:
            ways.insert(0, [f"{self._spelling} IS NULL"])
        elif self._column.optional:
            # Here "not recorded" is a state of its own, so it must fail outright, and not give NULL.
            ways = [[f"{self._spelling} IS NOT NULL", *tests] for tests in ways]
        either = " OR ".join(" AND ".join(tests) for tests in ways)
        return either if len(ways) == 1 else f"({either})"

    def _range(self, members: Sequence[int]) -> list[str]:
        interval = self._axis.condition(members)
        assert isinstance(interval, Interval)
        above, below = ">=" if interval.includes_low else ">", "<=" if interval.includes_high else "<"
        ends = [(above, interval.low), (below, interval.high)]
        tests = [f"{self._number} {sign} {as_text(end)}" for sign, end in ends if end is not None]
        return tests or [f"{self._number} IS NOT NULL"]

    def _among(self, members: Sequence[int]) -> str:
        spellings = [spelling for spelling, meaning in self._meanings.items() if meaning in members]
        return f"{self._spelling} IN ({self._listed(spellings)})" if spellings else "1 = 0"

    @cached_property
    def _number(self) -> str:
        """The value of a number column, after its recoding. NULL if it is missing or is no number."""
        recoded = list(self._column.recode)
        cases = [(self._is(old), old) for old in recoded]
        if self._dialect.has_booleans and all(0 <= cut <= 1 for cut in self._axis.cuts):
            cases += [(self._is("true"), "1"), (self._is("false"), "0")]
        if self._dialect.widens_floats:
            named = [*self._axis.cuts, *(float(old) for old in recoded if _is_numeral(old))]
            cases += [
                (" AND ".join(filter(None, (self._is(in_full), self._is_single))), decimal)
                for in_full, decimal in _single_precision(named).items()
            ]
        values = self._column.read(_series([written for _, written in cases])).values
        results = ["NULL" if np.isnan(value) else as_text(value) for value in values]
        return _case([(test, new) for (test, _), new in zip(cases, results, strict=True)], self._raw_number)

    def _is(self, written: str) -> str:
        if _is_numeral(written):
            return f"{self._raw_number} = {as_text(float(written))}"
        return f"{self._lower} IN ({self._listed(_lowered(written))})"

    @cached_property
    def _spelling(self) -> str:
        """The value as one of the keys of `_meanings`, or as other text. NULL if it is missing."""
        literal, cases = self._dialect.literal, []
        if self._exact_spellings:
            cases.append((f"{self._exact} IN ({self._listed(self._exact_spellings)})", self._exact))
        # A number has many spellings, such as 1, 1.0 and 1.00, and the column's type picks one.
        numerals = [text for text in self._meanings if _is_numeral(text) and text == as_text(float(text))]
        if numerals:
            choices = " ".join(f"WHEN {text} THEN {literal(text)}" for text in numerals)
            spelling = _case(cases, f"CASE {self._raw_number} {choices} ELSE {self._lower} END")
        else:
            spelling = _case(cases, self._lower)
        missing = [text for text, meaning in self._meanings.items() if meaning == _MISSING]
        if len(missing) > 2:  # Databases expand each NULLIF to twice its size.
            return f"CASE WHEN {spelling} NOT IN ({self._listed(missing)}) THEN {spelling} END"
        for text in missing:
            spelling = f"NULLIF({spelling}, {literal(text)})"
        return spelling

    @cached_property
    def _written(self) -> dict[str, int]:
        """Each value that the policy names, or that is another word for one, with its meaning."""
        column = self._column
        written = [*column.levels, *column.level_labels.values(), *column.recode, *ANSWERS]
        return self._read(text.strip() for text in written if text.strip())

    @cached_property
    def _exact_spellings(self) -> list[str]:
        """Those that would mean something else in lower case or as a number: "A" beside "a", say."""
        loose = self._read(map(_loosest, self._written))
        return [
            text
            for text, meaning in self._written.items()
            if loose[_loosest(text)] not in (meaning, _FOREIGN)
        ]

    @cached_property
    def _meanings(self) -> dict[str, int]:
        meanings = {text: self._written[text] for text in self._exact_spellings}
        for text, meaning in self._written.items():
            if text not in self._exact_spellings and meaning != _FOREIGN:
                for spelling in [_loosest(text)] if _is_numeral(text) else _lowered(text):
                    meanings.setdefault(spelling, meaning)
        return dict.fromkeys(self._dialect.missing_words, _MISSING) | meanings

    def _read(self, texts: Iterable[str]) -> dict[str, int]:
        written = list(texts)
        cells = self._column.read(_series(written))
        is_level = ~np.isnan(cells.values) & (self._column.kind != "number")
        meanings = np.where(is_level, cells.values, np.where(cells.missing, _MISSING, _FOREIGN))
        return dict(zip(written, meanings.astype(int).tolist(), strict=True))

    def _listed(self, texts: Iterable[str]) -> str:
        return ", ".join(map(self._dialect.literal, texts))


def _case(cases: Sequence[tuple[str, str]], otherwise: str) -> str:
    choices = " ".join(f"WHEN {test} THEN {value}" for test, value in cases)
    return f"CASE {choices} ELSE {otherwise} END" if cases else otherwise


def _single_precision(numbers: Sequence[float]) -> dict[str, str]:
    """The single-precision value nearest to each number, written in full, and the decimal it stands for.

    From 2²⁴ on, such a value is a whole number, and far more likely to come from a column of integers.
    """
    nearest = [np.float32(number) for number in numbers if abs(number) < 2**24]
    return {repr(float(single)): str(single) for single in nearest if float(single) != float(str(single))}


def _series(texts: Sequence[str]) -> "pd.Series[str]":
    return pd.Series(texts, dtype=object)


def _loosest(text: str) -> str:
    return as_text(float(text)) if _is_numeral(text) else fold(text)


def _lowered(text: str) -> list[str]:
    """What LOWER can make of a text in the usual letter cases. In some databases it changes only A to Z."""
    spaced = dict.fromkeys([" ".join(text.split()), text.strip()])
    cased = [case(each) for each in spaced for case in (str.lower, str, str.upper, str.capitalize, str.title)]
    return list(dict.fromkeys(form.encode().lower().decode() for form in cased))


def _is_numeral(text: str) -> bool:
    try:
        return text.isascii() and "_" not in text and bool(np.isfinite(float(text)))
    except ValueError:
        return False
