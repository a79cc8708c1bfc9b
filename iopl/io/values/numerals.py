"""Numbers written as text, with either decimal mark.

Most have one reading. 1,234 and 1.234 have two, and are settled by the user, by the other numbers of their
column, or by those of the file, in that order. Failing all three the user is asked.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from iopl.io.options import DECIMALS, AmbiguousFile
from iopl.io.read_log import ReadLog, quote, some
from iopl.io.spelling import BOUND, WITH_COMMA, WITH_POINT, matches, short
from iopl.policy.column import as_text

_OTHER = {".": ",", ",": "."}
_NAMES = {mark: name for name, mark in DECIMALS.items()}
_TWO_WAYS = r"[-+−–]?[1-9][0-9]{0,2}[.,][0-9]{3}"


class Numerals:
    """The distinct texts of one column, seen as numbers. `stored` marks those a workbook holds as such."""

    def __init__(
        self, name: str, words: pa.Array, present: NDArray[np.bool_], stored: NDArray[np.bool_]
    ) -> None:
        self.name, self.words = name, words
        plain = matches(words, r"-?[0-9]+(\.[0-9]+)?", present)
        whole = plain & ~pc.match_substring(words, ".").to_numpy(zero_copy_only=False)
        other = matches(words, "[^A-Za-z].*", present & ~plain)
        self.bounded = matches(words, f"{BOUND}.*", other)
        self.bare = pc.replace_substring_regex(words, f"^{BOUND}", "") if self.bounded.any() else words
        self.two_ways = matches(
            self.bare, _TWO_WAYS, (plain | other) & ~whole & ~stored & short(self.bare, 10)
        )
        point = plain | matches(self.bare, WITH_POINT, other)
        comma = whole | self.two_ways | matches(self.bare, WITH_COMMA, other & ~stored)
        self.valid = point | comma
        self.only = {".": point & ~comma & ~stored, ",": comma & ~point}
        self.marks = {mark for mark, words in self.only.items() if words.any()}
        """The decimal marks that the column is certain to use."""

    def values(self, decimal: str) -> NDArray[np.float64]:
        """Each text as a number, or NaN. A value such as >8 gives its bound."""
        values = np.full(len(self.words), np.nan)
        comma = self.only[","] | (self.two_ways & (decimal == ","))
        for mark, chosen in ((",", comma), (".", self.valid & ~comma)):
            if chosen.any():
                values[chosen] = _parse(self.bare.filter(chosen), mark)
        return values

    def normalised(self, decimal: str) -> pa.Array:
        """The words, with each number among them written with a decimal point and nothing else."""
        words, bare, values = self.words.to_pylist(), self.bare.to_pylist(), self.values(decimal)
        for i in np.flatnonzero(np.isfinite(values) & ~matches(self.bare, "[-+]?[0-9]+")):
            words[i] = words[i].removesuffix(bare[i]) + as_text(values[i])
        return pa.array(words, pa.string())

    def lists_codes(self) -> bool:
        """Whether its commas join answers, as "1,3" and "2,4,5" do where several boxes can be ticked."""
        return "," in self.marks and bool(matches(self.words, "[0-9]{1,2}(,[0-9]{1,2}){2,}").any())

    def doubtful(self) -> list[str]:
        return self.bare.filter(self.two_ways).to_pylist()

    def grouping_mark(self) -> str | None:
        """The thousands separator, where a column shows it by mixing forms such as 950 and 1,020."""
        doubtful = self.doubtful()
        marks = {word[-4] for word in doubtful}
        if len(marks) > 1 or matches(self.bare, "-?[0-9]{4,}").any():
            return None
        telling = len(doubtful) >= 30 or any(word.endswith("0") for word in doubtful)
        return marks.pop() if telling and matches(self.bare, "-?[1-9][0-9]{2}").any() else None


def _parse(words: pa.Array, decimal: str) -> NDArray[np.float64]:
    if decimal == ".":
        with suppress(pa.ArrowInvalid):
            return pc.cast(words, pa.float64()).to_numpy()
    words = pc.replace_substring_regex(words, rf"^\+|[ '’{_OTHER[decimal]}]", "")
    words = pc.replace_substring(pc.replace_substring_regex(words, "[−–]", "-"), ",", ".")
    return pc.cast(words, pa.float64()).to_numpy()


def unsettled(columns: Sequence[Numerals], separator: str) -> set[str]:
    """The columns whose decimal mark cannot be inferred."""
    used = {mark for column in columns for mark in column.marks}
    return {column.name for column in columns if _infer(column, used, separator) is None}


def settle(columns: Sequence[Numerals], chosen: str, separator: str, log: ReadLog) -> list[str]:
    """The decimal mark for each column's ambiguous numbers, such as 1,234."""
    used = {mark for column in columns for mark in column.marks}
    decimals = [chosen or _infer(column, used, separator) or _ask(column) for column in columns]
    marks = used | {d for d, column in zip(decimals, columns, strict=True) if column.two_ways.any()}
    log.found["decimal"] = _NAMES[chosen or min(marks)] if chosen or len(marks) == 1 else None
    if used == {".", ","}:
        commas = [column for column in columns if "," in column.marks]
        example = commas[0].words.filter(commas[0].only[","])[0].as_py()
        log.warnings.append(
            f"The file has both decimal points and decimal commas. In {some(c.name for c in commas)}, "
            f"a comma as in {quote(example)} was read as a decimal mark."
        )
    elif marks == {","}:
        log.notes.append("Numbers are written with a decimal comma.")
    _tell_of_thousands(columns, decimals, bool(chosen), log)
    return decimals


def _tell_of_thousands(columns: Sequence[Numerals], decimals: list[str], chosen: bool, log: ReadLog) -> None:
    """Logs that a mark was read as grouping thousands; as a warning if only other columns suggest it."""
    grouped = [
        (column, column.bare.filter(found)[0].as_py())
        for column, decimal in zip(columns, decimals, strict=True)
        if (found := matches(column.bare, f"[^{decimal}]*", column.two_ways)).any()
    ]
    if grouped:
        is_sure = chosen or all(column.marks or column.grouping_mark() for column, _ in grouped)
        word = grouped[0][1]
        (log.notes if is_sure else log.warnings).append(
            f"Numbers in {some(column.name for column, _ in grouped)} were taken to have a thousands mark: "
            f"{quote(word)} was read as {re.sub('[.,]', '', word)}."
        )


def _infer(column: Numerals, used: set[str], separator: str) -> str | None:
    if not column.two_ways.any():
        return "."
    if len(column.marks) == 1:
        return min(column.marks)
    only_points = not any("," in word for word in column.doubtful())
    if not column.marks:
        if len(used) == 1:
            return min(used)
        # Where commas separate the columns and mark no decimals, a point does not mark thousands.
        if only_points and separator == ",":
            return "."
        if grouping := column.grouping_mark():
            return _OTHER[grouping]
        if only_points and not used and separator != ";" and not matches(column.bare, "[1-9][0-9]{2}").any():
            return "."
    return None


def _ask(column: Numerals) -> NoReturn:
    word = column.doubtful()[0]
    readings = {mark: as_text(_parse(pa.array([word]), mark)[0]) for mark in _NAMES}
    raise AmbiguousFile(
        f"In column {quote(column.name)}, {quote(word)} can mean {readings['.']} or {readings[',']}, "
        "and the file's other numbers do not show which.",
        "decimal",
        {name: f"Decimal {name}: {quote(word)} is {readings[mark]}" for mark, name in _NAMES.items()},
    )
