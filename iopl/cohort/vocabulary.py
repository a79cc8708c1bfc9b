"""What names and values commonly mean in trial files."""

import re
from collections.abc import Sequence

from iopl.policy.column import fold
from iopl.policy.yes_no import ANSWERS

BLANKS = frozenset({"na", "n/a", "#n/a", "nan", "null", ".", "<na>"})
"""Among numbers these can only mean "not recorded"."""

_UNKNOWN = re.compile(
    r"unk(nown)?|missing|n\.?[adk]\.?|n/[adk]|\?+|-+|–|—|refused|declined|no (data|answer)"
    r"|(don'?t|do not) know|not (known|done|recorded|available|measured|assessed|reported|stated|collected)"
)

_SCALES = [
    scale.split("|")
    for scale in (
        "none|absent|no|minimal|slight|mild|moderate|marked|severe|very severe|life-threatening|fatal",
        "none|very low|low|normal|medium|moderate|intermediate|middle|high|very high",
        "very poor|poor|fair|moderate|good|very good|excellent",
        "much worse|worse|unchanged|no change|same|stable|better|improved|much better|much improved",
        "never|rarely|sometimes|often|always",
        "small|medium|large",
        "underweight|normal|overweight|obese",
    )
]
_ROMAN = {"0": 0, "i": 1, "ii": 2, "iii": 3, "iv": 4, "v": 5, "vi": 6}
_GRADE = re.compile(r"(?:(?:grade|stage|class|nyha|ecog|asa|level)[ _]?)?(iv|vi?|i{1,3}|\d)([a-c]?)")
_LEADING_NUMBER = re.compile(r"([<>≤≥]=?|under |over )?\s*(\d+(?:\.\d+)?)(?=$|[\s_:.)+=–-])")


def words_of(name: str) -> str:
    """A name as lower-case words with single spaces: "PatientID_2" is "patient id 2"."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", parted)).casefold()


def answers_in(texts: Sequence[str]) -> dict[int, bool]:
    """The texts that say yes or no, by position. Alone, "F" may be a woman and "T" a tumour."""
    folded = [fold(text) for text in texts]
    known = ANSWERS | ({"t": True, "f": False} if {"t", "f"} <= set(folded) else {})
    return {i: known[text] for i, text in enumerate(folded) if text in known}


def means_unknown(text: str) -> bool:
    return fold(text) in BLANKS or bool(_UNKNOWN.fullmatch(fold(text)))


def leading_number(text: str) -> float | None:
    """The 3 of "3_Poor"."""
    match = _LEADING_NUMBER.match(fold(text))
    return float(match[2]) if match and not match[1] else None


def natural_order(texts: Sequence[str]) -> list[int] | None:
    """Positions from lowest to highest, if the wording says so: "1_Good", "<65", "Stage II", "mild"."""
    folded = [fold(text) for text in texts]
    ranks: list[tuple[float, str]] = []
    if all(grades := [_GRADE.fullmatch(text) for text in folded]):
        ranks = [(float(_ROMAN.get(m[1], m[1])), m[2]) for m in grades if m]
    elif all(leads := [_LEADING_NUMBER.match(text) for text in folded]):
        sides = {"<": "0", "≤": "0", "u": "0", ">": "2", "≥": "2", "o": "2"}
        ranks = [(float(m[2]), sides.get((m[1] or " ")[0], "1")) for m in leads if m]
    elif scale := next((scale for scale in _SCALES if set(folded) <= set(scale)), None):
        ranks = [(scale.index(text), "") for text in folded]
    return sorted(range(len(ranks)), key=ranks.__getitem__) if len(set(ranks)) == len(texts) else None
