"""Recognising that patients were given their arm in groups, such as clinics or schools."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.cohort.groups import count_groups, first_rows, mixed_groups, renumbered, singles_for_missing
from iopl.cohort.trial_design import Codes
from iopl.cohort.variable import Variable
from iopl.cohort.variables import Variables
from iopl.cohort.vocabulary import names_a_cluster, words_of

_SUPPLY = re.compile(r"\b(dos(e|es|is|age|ing)\w*|m?c?g|ml|kit|lot|batch|pack|bottle|vial|formulation)\b")
_TREATMENT = re.compile(
    r"\b(drug|medic\w+|regimen|therapy|treat(ment|ed)?|trt\w*|rx\w*|arm\w*|product|device|sessions?|allocation"
    r"|sequence|received|exposure|conc\w*|level(?! \d)|count|score|age|weight|days|duration|strat(um|a))\b"
)
_GROUP = re.compile(r"\b(id|group|grp|unit|site|team)$")
_DOSE = re.compile(r"\d ?(m?c?g|ml|iu)\b|\b(tab(let)?s?|caps(ule)?s?|dose|daily|weekly|dummy|puffs?)\b")
_NO_GROUP = re.compile(r"0|9{2,}|none|no \w+|n ?a|not applicable|control|usual care|wait(ing)? ?list|")
_PAIRING = re.compile(r"\b(pair\w*|block|match\w*|triplet|strat(um|a))\b")
_BY_CHANCE = np.log(1e-5)
"""The log chance below which groups count as clusters: small, as a file can have hundreds of columns."""
_FEWEST_UNNAMED = 6
_MOST_DOSES = 10


@dataclass(frozen=True, eq=False)
class _Candidate:
    column: Variable
    codes: Codes
    named: bool

    @property
    def groups(self) -> int:
        return int(self.codes.max()) + 1


def recognise_clusters(
    variables: Variables, rows: NDArray[np.intp], arm: Codes, taken: set[str]
) -> tuple[Variable | None, list[str]]:
    """The column whose groups were randomised, or else warnings of any that come close.

    `rows` has one row for each patient, and `arm` their arms. The columns in `taken` have other roles.
    """
    found, warnings = [], []
    for column in variables.grouping():
        if column.name in taken or len(column) < 3:
            continue
        named, held = _is_named(column), column.codes[rows]
        if np.bincount(arm, held >= 0).min() == 0 or (held >= 0).mean() < (0.5 if named else 0.9):
            continue
        if mixed_groups(singles_for_missing(held), arm).any():
            warnings += _nearly_within_arms(column, held, arm) if named else []
            continue
        candidate = _Candidate(column, renumbered(singles_for_missing(held)), named)
        if not _is_grouping(candidate, arm) or (
            not named and _follows_from_the_arm(variables, candidate, rows, arm)
        ):
            continue
        if named or candidate.groups >= _FEWEST_UNNAMED:
            found.append(candidate)
        else:
            warnings.append(
                f"Each of the {candidate.groups} groups of “{column.name}” lies within one arm. If these "
                "groups were randomised as wholes, name it as the cluster column, or results look too sure."
            )
    return (variables[_randomised(found, arm).column.name], []) if found else (None, warnings[:2])


def _is_named(column: Variable) -> bool:
    return names_a_cluster(column.name, column.label)


def _is_grouping(candidate: _Candidate, arm: Codes) -> bool:
    """Whether the column forms real groups, unlike an identifier, chance ties or a copy of the arm."""
    sizes = np.bincount(candidate.codes)
    in_groups = sizes[sizes > 1].sum() / len(arm)
    if in_groups < (0.1 if candidate.named else 0.5) or _log_chance(sizes, arm) > _BY_CHANCE:
        return False
    by_arm = np.bincount(arm[first_rows(candidate.codes)])
    if by_arm.min() > 1 or not candidate.named or by_arm.max() == 1:
        return bool(by_arm.min() > 1)
    # One clinic can be a whole arm. But where only the treated meet in groups, the others have a 0 or "none".
    column = candidate.column
    return not any(_NO_GROUP.fullmatch(words_of(column.shown(i))) for i in range(len(column)))


def _log_chance(sizes: NDArray[np.intp], arm: Codes) -> float:
    """The log chance that groups of these sizes each lie within one arm, if randomised patient by patient."""
    shares = np.bincount(arm) / len(arm)
    return float(np.logaddexp.reduce(np.outer(sizes, np.log(shares[shares > 0])), axis=1).sum())


def _follows_from_the_arm(
    variables: Variables, candidate: _Candidate, rows: NDArray[np.intp], arm: Codes
) -> bool:
    """Whether the column is a dose, an effect of treatment, or the arm combined with another column."""
    column, codes = candidate.column.among(rows), candidate.codes
    # Many groups called "therapy group" are groups of patients, and a few are kinds of therapy.
    of_patients = candidate.groups > _MOST_DOSES and _GROUP.search(words_of(column.name))
    if (
        column.unit
        or _SUPPLY.search(column.wording)
        or (_TREATMENT.search(column.wording) and not of_patients)
    ):
        return True
    if column.is_numeric:
        if _is_amount(column, arm):
            return True
    elif np.mean([bool(_DOSE.search(text.lower())) for text in column.texts]) >= 0.5:
        return True
    for other in variables.grouping():
        is_factor = 2 <= len(other) <= candidate.groups / 2 and not _PAIRING.search(words_of(other.name))
        held = other.codes[rows]
        if is_factor and count_groups(arm, held) == count_groups(codes, held) == candidate.groups:
            return True
    return False


def _is_amount(column: Variable, arm: Codes) -> bool:
    """Whether numbers that never occur in two arms are doses or measurements, and not codes."""
    arm_of_value = np.zeros(len(column), dtype=np.intp)
    arm_of_value[column.codes[column.recorded]] = arm[column.recorded]
    numbers, arms = column.numbers, np.unique(arm)
    # Codes run on without a break, or have the arms mixed among them. Amounts lie in a range for each arm.
    changes = np.count_nonzero(np.diff(arm_of_value))
    if (np.diff(numbers) == 1).all() or changes >= len(arms) + 0.15 * len(column):
        return False
    is_round = len(column) <= _MOST_DOSES and not (numbers % 5).any()
    if changes < len(arms) and ((numbers % 1).any() or is_round):
        return True
    # A measurement is commonest in the middle of each arm's range. A group's size is unrelated to its code.
    middles = np.array([np.median(column.per_row(numbers)[column.recorded & (arm == k)]) for k in arms])
    distance = pd.Series(np.abs(numbers - middles[np.searchsorted(arms, arm_of_value)])).rank()
    if np.ptp(column.counts) == 0 or distance.nunique() == 1:
        return False
    correlation = np.corrcoef(distance, column.counts)[0, 1]
    thin_tails = column.counts.min() <= max(1, column.counts.max() / 8)
    return bool(thin_tails and correlation < -max(0.25, 2.2 / np.sqrt(len(column))))


def _randomised(found: list[_Candidate], arm: Codes) -> _Candidate:
    """The coarsest of nested groupings (schools, not classes), unless it could lie within arms by luck."""
    best, *others = sorted(found, key=lambda each: (not each.named, -each.groups))
    for other in sorted(others, key=lambda each: (-each.groups, not each.named)):
        if other.groups >= best.groups or mixed_groups(best.codes, other.codes).any():
            continue
        units = first_rows(best.codes)
        luck = _log_chance(np.bincount(other.codes[units]), arm[units])
        if luck < np.log(0.001 if best.named and not other.named else 0.1):
            best = other
    return best


def _nearly_within_arms(column: Variable, held: Codes, arm: Codes) -> list[str]:
    counts = np.zeros((len(column), arm.max() + 1))
    np.add.at(counts, (held[held >= 0], arm[held >= 0]), 1)
    counts = counts[counts.sum(axis=1) >= 5]
    usual = counts.max(axis=1, initial=0).sum()
    if len(counts) < 4 or usual < 0.95 * counts.sum() or len(np.unique(counts.argmax(axis=1))) < 2:
        return []
    return [
        f"Nearly every group of “{column.name}” has its patients in one arm. If these groups were randomised "
        "as wholes, name it as the cluster column, or results look too sure."
    ]
