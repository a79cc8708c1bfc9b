"""Columns that hold one measurement at successive visits, such as `sbp_1`, `sbp_2` and `sbp_3`."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from iopl.cohort.guessing.associations import rank_correlation
from iopl.cohort.kinds import kind_of
from iopl.cohort.variable import Variable
from iopl.cohort.vocabulary import words_of

_MOST_VISITS = 40
_MARKER = re.compile(r"[tvwmd]|tp|wk|mo|vis|visit|time|wave|week|month|day|year|round|period|cycle")
_BASELINE = re.compile(r"\b(base ?line|base|bl|bsl|pre|screening)\b")
_NUMBERED = re.compile(
    r"[xzvwcfq]|var|variable|col|column|cov|covariate|feat|feature|pc|gene|snp|(bio)?marker|lab|unnamed"
    r"|(.+ )?(item|q|question|choice)( .+)?"
)
"""Stems whose numbers count different variables, and not visits."""


@dataclass(frozen=True)
class Series:
    """Columns whose names differ only by a number. `visit_evidence` says whether it counts visits."""

    names: tuple[str, ...]
    numbers: tuple[int, ...]
    """In rising order. A column without a number, or with a word such as "baseline" instead, has 0."""
    names_visits: bool = False
    """Whether the names themselves say so, as `pain_t1` and `pain_t2` do."""


def find_series(names: Sequence[str], labels: Mapping[str, str]) -> dict[str, list[Series]]:
    """For each column, the series that it could belong to."""
    found: dict[str, list[Series]] = defaultdict(list)
    glued = _by_glued_number(names)
    others = [name for name in names if not any(name in series.names for series in glued)]
    for series in (*glued, *_by_number(others), *_by_label(names, labels)):
        if 2 <= len(series.names) <= _MOST_VISITS:
            for name in series.names:
                found[name].append(series)
    return dict(found)


def visit_evidence(series: Series, columns: Sequence[Variable], outcome: str) -> str | None:
    """Why the series seems to run over visits, in words that follow "it". None if nothing suggests so."""
    if _loses_patients(columns):
        return "is missing for more patients at each step"
    if series.names_visits:
        return "is numbered by visit"
    if outcome in series.names and _alike(columns):
        return "includes the outcome"
    # Items of a questionnaire are also numbered and correlated, but have few values and start at 1.
    starts_at_zero = series.numbers[0] == 0 and series.numbers[1] <= 26 and len(columns) > 2
    is_fine = min(map(len, columns)) > 11 and (series.numbers[0] <= 1 or len(columns) > 2)
    if (starts_at_zero or is_fine) and _alike(columns):
        correlations = [rank_correlation(a, b) for a, b in pairwise(columns)]
        if 0.25 < np.median(correlations) < 0.995:
            return "repeats one measurement"
    return None


def _loses_patients(columns: Sequence[Variable]) -> bool:
    """Drop-out. The slots of a list, such as `drug_1` and `drug_2`, empty much faster than visits do."""
    missing = np.array([1 - column.recorded.mean() for column in columns])
    error = np.sqrt(missing.mean() * (1 - missing.mean()) * 2 / len(columns[0].codes))
    rises = missing[-1] - missing[0] > max(0.03, 2 * error) and (np.diff(missing) > -error).all()
    return bool(rises and missing[0] < 0.3 and missing[1] < 0.6 and _alike(columns))


def _alike(columns: Sequence[Variable]) -> bool:
    """Whether the columns could be on one scale."""
    if all(kind_of(column) == "number" for column in columns):
        spans = [np.nanpercentile(c.numbers, [0, 100]) for c in columns if np.isfinite(c.numbers).any()]
        return all(
            a[0] <= b[1] and b[0] <= a[1] and _similar(np.ptp(a), np.ptp(b)) for a, b in pairwise(spans)
        )
    return all(set(a.texts) & set(b.texts) for a, b in pairwise(columns))


def _similar(first: float, second: float) -> bool:
    return max(first, second) <= 5 * min(first, second)


def _by_number(names: Sequence[str]) -> list[Series]:
    numbered: dict[tuple[str, str], dict[int, str]] = defaultdict(dict)
    bare: dict[str, str] = {}
    at_baseline: dict[str, str] = {}
    for name in names:
        words = words_of(name)
        bare.setdefault(words, name)
        if _BASELINE.search(words):
            at_baseline.setdefault(" ".join(_BASELINE.sub(" ", words).split()), name)
        if "___" not in name:  # REDCap's tick boxes.
            for stem, marker, number in _readings(words.split()):
                numbered[stem, marker].setdefault(number, name)
    found = []
    for (stem, marker), members in numbered.items():
        if not stem or (_NUMBERED.fullmatch(stem) and not marker):
            continue
        has_baseline = stem in at_baseline
        if first := at_baseline.get(stem) or bare.get(stem):
            members.setdefault(0, first)
        found.append(_series(members, bool(marker) or has_baseline))
    return found


def _readings(words: list[str]) -> list[tuple[str, str, int]]:
    """For each number in a name: the rest of the name, any word for a visit beside it, and the number."""
    readings = []
    for i, word in enumerate(words):
        if word.isdecimal() and len(word) <= 3:
            beside = [j for j in (i - 1, i + 1) if 0 <= j < len(words) and _MARKER.fullmatch(words[j])][:1]
            beside = beside if len(words) > 2 else []
            stem = " ".join(each for j, each in enumerate(words) if j not in (i, *beside))
            readings.append((stem, words[beside[0]] if beside else "", int(word)))
    return readings


def _by_glued_number(names: Sequence[str]) -> list[Series]:
    """Where the measurement's name ends in a digit: `cd40`, `cd420` and `cd496` are CD4 at three times."""
    found = []
    for first in names:
        # Beside `pain1`, `pain10` is simply the tenth.
        if re.fullmatch(r"[^\W\d_]{2,}[1-9]0", first) and (stem := first[:-1]) not in names:
            ends = {name.removeprefix(stem): name for name in names if name.startswith(stem)}
            members = {int(end): name for end, name in ends.items() if end.isdecimal()}
            found += [_series(members, False)] if max(members) >= 10 else []
    return found


def _by_label(names: Sequence[str], labels: Mapping[str, str]) -> list[Series]:
    """A form that is filled in at each visit gives its columns the same labels again."""
    sharing: dict[str, list[str]] = defaultdict(list)
    for name in names:
        if label := labels.get(name):
            sharing[label].append(name)
    return [_series(dict(enumerate(members, 1)), False) for members in sharing.values()]


def _series(members: Mapping[int, str], names_visits: bool) -> Series:
    numbers = tuple(sorted(members))
    return Series(tuple(members[number] for number in numbers), numbers, names_visits)
