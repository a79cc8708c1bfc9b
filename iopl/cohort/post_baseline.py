"""Signs that a covariate was measured after treatment began, when no rule could have known it."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.actg import came_after_baseline
from iopl.cohort.analysis_set import Patients, ranks
from iopl.cohort.kinds import kind_of
from iopl.cohort.variable import Variable
from iopl.cohort.variables import Variables
from iopl.cohort.vocabulary import words_of

_EARLY = re.compile(
    r"\b(base(line)?|bl|history|hx|prior|prev(ious)?|pre|past|last|before|family|since|screening|entry|walk"
    r"|admission|initial|at randomi[sz]ation|(week|wk|month|day|visit) 0|post ?(menopausal|meno|code))\b"
)
_LATE = re.compile(
    r"\b((week|wk|month|mo) [1-9]\d*|(day|visit) ([2-9]|\d\d+)|[wmd] (12|24|26|28|30|48|52|90)"
    r"|[1-9]\d* (m|mo|months?|w|wk|weeks?|days?)|\d\d+ d|follow ?up|fu|post|after|discharge\w*|final|end"
    r"|endpoint|outcome|respon(se|der)|death|died|dead|alive|mortality|survival|relapsed?|progression"
    r"|cens(or\w*)?|cnsr|discontinu\w*|disposition|complet(ed|ers?|ion)|adverse|s?ae|complian\w*|adherence"
    r"|withdr[ae]w\w*|drop ?out|chg|change from|cumulative dose|duration of treatment|actual treatment)\b"
)
_CUSTOMARY = re.compile(
    r"\b(age|sex|gender|race|ethnic(ity)?|weight|height|bmi|smok\w*|diabet\w*|hypertensi\w*|stage|grade"
    r"|ecog|karno\w*|education|site)\b"
)
_ONE_IN = 100_000
"""How seldom chance alone may raise a warning about a covariate. A trial can have hundreds."""


def sounds_early(variable: Variable) -> bool:
    return bool(_EARLY.search(variable.wording))


def sounds_late(variable: Variable) -> bool:
    return bool(_LATE.search(variable.wording)) and not sounds_early(variable)


def is_customary(variable: Variable) -> bool:
    """Such as age, but not "age at discharge" or "dc_age"."""
    names = (words_of(variable.name), words_of(variable.label))
    return any(_CUSTOMARY.fullmatch(re.sub(r" (years|yrs|kg|cm|status|group)$", "", name)) for name in names)


def timing_warning(variables: Variables, variable: Variable, patients: Patients) -> str | None:
    held = variable.among(patients.rows)
    if sign := _late_sign(variables, held, patients):
        return (
            f"“{held.name}” may have been measured after baseline: {sign}. "
            "Leave it out unless it was known before the treatment was chosen."
        )
    if patients.observational or not _differs_by_arm(held, patients.is_treated):
        return None
    advice = "If the arms were not assigned at random, mark the study as observational."
    if not (sounds_early(held) or is_customary(held)):
        advice = f"If it was measured after baseline, leave it out. {advice}"
    return f"“{held.name}” differs between the arms far more than is usual in a randomised trial. {advice}"


def _late_sign(variables: Variables, held: Variable, patients: Patients) -> str | None:
    if held.name == patients.baseline or sounds_early(held):
        return None
    if any(_reveals(held, target) for target in patients.outcome_ranks):
        return "it all but gives away the outcome"
    if came_after_baseline(variables, held.name):
        return "in ACTG 175 it was recorded during follow-up"
    if sounds_late(held) or _same_visit(held.name, patients.outcome_column):
        return "its name suggests so"
    return None


def _same_visit(name: str, outcome: str) -> bool:
    """Such as "weight12" beside the outcome "pain12"."""
    last = words_of(name).rpartition(" ")[2]
    return last.isdecimal() and int(last) >= 6 and words_of(outcome).endswith(f" {last}")


def _reveals(held: Variable, target: NDArray[np.float64]) -> bool:
    is_yes_no = target.max() == 1
    for share, freedom in _explained(held, target):
        if share > (0.6 if is_yes_no else 0.92) and _beyond_chance(share, freedom, len(target)):
            return True
    if not is_yes_no:
        return False
    # A cause of death is recorded only for the dead, though it may explain few of the deaths.
    groups = held.recorded.astype(int) if kind_of(held) == "number" else held.codes + 1
    sizes, events = np.bincount(groups), np.bincount(groups, target)
    only_events = (events == sizes) & (target.mean() ** sizes < _ONE_IN**-2.0)
    all_events = (events >= 0.97 * target.sum()) & (sizes < len(target) / 3) & (events >= 40)
    return bool(only_events.any() or all_events.any())


def _differs_by_arm(held: Variable, is_treated: NDArray[np.bool_]) -> bool:
    return any(_beyond_chance(*found, len(is_treated)) for found in _explained(held, is_treated))


def _explained(held: Variable, target: NDArray[Any]) -> list[tuple[float, int]]:
    """The shares of the target's variance that the column explains, each with its degrees of freedom."""
    if kind_of(held) != "number":
        return [_between_groups(held.codes + 1, target)]
    found = [_between_groups(held.recorded.astype(int), target)]
    x, y = ranks(held.codes[held.recorded]), target[held.recorded].astype(float)
    if len(x) > 2 and x.std() and y.std():
        # A column that few patients have cannot explain much of them all.
        found.append((float(np.corrcoef(x, y)[0, 1]) ** 2 * min(1, 2 * len(x) / len(target)), 1))
    return found


def _between_groups(groups: NDArray[Any], target: NDArray[Any]) -> tuple[float, int]:
    centred = target - target.mean()
    sizes, sums = np.bincount(groups), np.bincount(groups, centred)
    total = float(centred @ centred)
    share = float((sums[sizes > 0] ** 2 / sizes[sizes > 0]).sum()) / total if total else 0.0
    return share, int((sizes > 0).sum()) - 1


def _beyond_chance(share: float, freedom: int, patients: int) -> bool:
    from scipy.special import chdtrc  # Slow to import, and not needed before a covariate is chosen.

    return freedom > 0 and bool(chdtrc(freedom, share * (patients - 1)) < 1 / _ONE_IN)
