"""How cells spell numbers and missing values. The patterns suit both Python and Arrow."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

MISSING = frozenset(
    {"", ".", "na", "n/a", "n.a.", "n.a", "nan", "<na>", "(null)", "\\n"}
    | {"#n/a", "#na", "#nv", "#null!", "#div/0!", "#value!", "#ref!", "#num!", "#name?"}
)
SIGNS_OF_MISSING = frozenset({"null", "-", "--", "---", "–", "—", "?", "..", "...", "*"})
"""Missing among numbers. In a column of text they can be findings, as in "+" or "-"."""
MISSING_AMONG_NUMBERS = (
    MISSING
    | SIGNS_OF_MISSING
    | {"missing", "unknown", "unk", "nk", "not done", "not recorded", "not available", "not applicable"}
    | {f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz_"}
)
"""“None” and “ND” are not here: they can mean zero, or too little to detect."""

REGIONS = frozenset({"eu", "emea", "apac", "latam"})
"""Beside these, NA is North America."""

BOUND = "(?:[<>]=?|[≤≥]) ?"


def _number(decimal: str, group: str) -> str:
    whole = (
        rf"[0-9]+|[1-9][0-9]{{0,2}}(?:(?:{group}[0-9]{{3}})+|(?:[ '’][0-9]{{3}})+)"
        rf"|[1-9][0-9]?(?:{group}[0-9]{{2}})+{group}[0-9]{{3}}"
    )
    fraction = rf"(?:{whole}){decimal}[0-9]*|{decimal}[0-9]+"
    # 12E3 is far more often a code than a number.
    return rf"[-+−–]?(?:(?:{fraction})(?:[eE][-+]?[0-9]+)?|(?:{whole})(?:(?:e[-+]?|E[-+])[0-9]{{1,3}})?)"


WITH_POINT = _number(r"\.", ",")
WITH_COMMA = _number(",", r"\.")
_NUMBER = re.compile(rf"(?:{BOUND})?(?:{WITH_POINT}|{WITH_COMMA})(?: ?%)?")

_SPACES = r"[\s\p{Z}]+"
_FULL_WIDTH = r"^[ -~]*[\x{ff01}-\x{ff5e}][ -~\x{ff01}-\x{ff5e}]*$"
_INVISIBLE = r"[\x00\x{200b}\x{200e}\x{200f}\x{2060}\x{feff}]"


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_word(cell: str) -> bool:
    """Whether a cell would be out of place in a column of numbers."""
    return cell.lower() not in MISSING_AMONG_NUMBERS and not is_number(cell)


def matches(words: pa.Array, pattern: str, where: NDArray[np.bool_] | None = None) -> NDArray[np.bool_]:
    """Which words match the pattern. Only those that `where` marks are tried, to save time."""
    if where is None:
        return pc.match_substring_regex(words, f"^(?:{pattern})$").to_numpy(zero_copy_only=False)
    found = np.zeros(len(words), dtype=bool)
    if where.any():
        found[where] = matches(words.filter(where), pattern)
    return found


def short(words: pa.Array, most_bytes: int) -> NDArray[np.bool_]:
    return pc.binary_length(words).to_numpy() <= most_bytes


def among(words: pa.Array, wanted: frozenset[str]) -> NDArray[np.bool_]:
    """Which words are among `wanted`, which is in lower case."""
    found = short(words, max(len(word.encode()) for word in wanted))
    lower = pc.utf8_lower(words.filter(found))
    found[found] = pc.is_in(lower, pa.array(wanted, words.type)).to_numpy(zero_copy_only=False)
    return found


def tidy(words: pa.Array) -> pa.Array:
    """Without stray spaces, and without the ="007" in which exports wrap a text to shield it from Excel."""
    if not pc.any(pc.match_substring_regex(words, "[^!-<>-~]")).as_py():
        return words
    words = pc.replace_substring_regex(words, _INVISIBLE, "")
    words = pc.replace_substring_regex(words, '^="([^"]*)"$', r"\1")
    if pc.any(is_wide := pc.match_substring_regex(words, _FULL_WIDTH)).as_py():
        words = pc.if_else(is_wide, pc.utf8_normalize(words, "NFKC"), words)
    return pc.utf8_trim_whitespace(pc.replace_substring_regex(pc.utf8_normalize(words, "NFC"), _SPACES, " "))


def tidy_all(cells: list[str]) -> list[str]:
    return tidy(pa.array(cells, pa.string())).to_pylist()
