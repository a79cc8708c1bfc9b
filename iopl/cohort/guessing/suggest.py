"""First guesses at a table's set-up, for the user to check. Which direction is better is never guessed."""

import re
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.guessing.follow_up import looks_like_count, start_and_stop
from iopl.cohort.guessing.timing_words import Clue, wording_of
from iopl.cohort.kinds import kind_of, unusable, yes_and_no
from iopl.cohort.outcomes.measure import grades_of
from iopl.cohort.variable import Variable
from iopl.cohort.variables import Variables
from iopl.cohort.vocabulary import means_unknown, words_of
from iopl.io.identifiers import names_an_occasion

OutcomeKind = Literal["measurement", "yes_no", "grades", "time", "count"]
MOST_ARMS = 50
MOST_GRADES = 20
_GLIMPSE = 5000

_ARM = re.compile(r"\b(arms?|trt|treat(ment|ed)?|rx\w*|tx|allocat\w*|assign\w*|randomi[sz]ed|intervention)\b")
_GROUP = re.compile(r"^((study|trial|rand\w*) )?(group|grp|therapy|drug|regimen|cond(ition)?)$")
_CONTROL = re.compile(r"\b(placebo|pbo|control|ctrl|sham|standard|usual|soc|obs|observation|untreated)\b")
_ABOUT_TREATMENT = re.compile(
    r"\b(dose|sessions?|received|given|taken|actual|stopped|started|duration|reason|guess\w*|prefer\w*|other"
    r"|concomitant|rescue|fidelity|attend\w*|delivered|format|mode|hand|leg|side)\b"
)
_TAKING_PART = re.compile(
    r"\b(eligib\w*|consent\w*|enroll?ed|included|excluded|screen\w*|randomi[sz]ed$|itt)"
)
_OUTCOME = re.compile(r"\b(outcome|endpoint|primary|response|result|aval|chg)\b|^y$")
_TIME = re.compile(r"time\b|^(days|months|weeks|years|os|pfs|dfs|rfs|tte|survival|aval|follow ?up)\b")
_EVENT = re.compile(r"\b(status|event|cens(or\w*)?|cnsr|death|died|dead)\b")


def glimpse(variables: Variables) -> Variables:
    """Enough rows to suggest columns from. Reading every column of a long table would delay the page."""
    table = variables.table
    return variables if len(table) <= _GLIMPSE else Variables(table.sample(_GLIMPSE, random_state=0))


def suggest_arm_column(variables: Variables) -> str | None:
    few = [variable for variable in variables if 2 <= len(variable) <= 8]
    merits = {variable.name: _merit_as_arm(variable) for variable in few}
    return _best(
        {name: merit for name, merit in merits.items() if merit and not _in_one_arm(variables[name], few)}
    )


def _merit_as_arm(variable: Variable) -> float:
    name, names_a_control = words_of(variable.name), _names_a_control(variable)
    if _wording(variable) == Clue.HISTORY or (_sounds_early(variable) and not names_a_control):
        return 0
    merit = 0.0
    if _ARM.search(name):
        merit = 3
    elif _GROUP.search(name) or _ARM.search(variable.wording):
        merit = 2
    if names_a_control:
        merit += 2.5
    if _ABOUT_TREATMENT.search(variable.wording) or _wording(variable).is_late:
        merit = merit / 2 if names_a_control else 0
    # Between equals, the arm is the one that more patients have.
    return merit and merit + 0.4 * round(float(_has_value(variable).mean()), 1)


def _names_a_control(variable: Variable) -> bool:
    return any(_CONTROL.search(words_of(variable.shown(i))) for i in range(len(variable)))


def _has_value(variable: Variable) -> NDArray[np.bool_]:
    return np.asarray(
        variable.per_row([not means_unknown(variable.shown(i)) for i in range(len(variable))]) == 1
    )


def _in_one_arm(variable: Variable, others: list[Variable]) -> bool:
    """Whether the column is blank for a whole group of another, as a kind of therapy is for controls."""
    has_value = _has_value(variable)
    if has_value.mean() > 0.9:
        return False
    for other in others:
        # The arm itself is blank at later visits, and for those who were screened and not randomised.
        if other is variable or names_an_occasion(other.name) or _TAKING_PART.search(other.wording):
            continue
        known = other.recorded
        shares = np.bincount(other.codes[known], has_value[known], len(other)) / np.maximum(other.counts, 1)
        blank = other.counts[shares <= 0.02].sum()
        is_arm = _merit_as_arm(other) >= 2 or not _names_a_control(variable)
        if is_arm and known[has_value].all() and blank >= max(10, 0.5 * (~has_value).sum()):
            return True
    return False


def suggest_arms(column: Variable) -> tuple[list[str], list[str]]:
    """The treatment and the control. Of more than two arms, only an evident control is offered."""
    if not 2 <= len(column) <= MOST_ARMS:
        return [], []
    controls = [i for i in range(len(column)) if _CONTROL.search(words_of(column.shown(i)))]
    controls += [i for i, says_yes in yes_and_no(column).items() if not says_yes]
    controls += [i for i in range(len(column)) if words_of(column.shown(i)) == "none"]
    if len(column) > 2:
        return [], [column.text(i) for i in controls[:1]]
    control = controls[0] if controls else 0
    return [column.text(1 - control)], [column.text(control)]


def suggest_outcome(variables: Variables, arm_column: str | None) -> str | None:
    """Of several that sound like follow-up, none is offered: a wrong outcome is worse than no guess."""
    usable = [v for v in variables if v.name != arm_column and not unusable(v) and not _sounds_early(v)]
    named = [v for v in usable if _OUTCOME.search(words_of(v.name)) or _OUTCOME.search(words_of(v.label))]
    times = []
    if suggest_event_column(variables, arm_column):
        intervals = start_and_stop(variables)
        times = [variables[intervals[1]]] if intervals else [v for v in usable if _is_time(v)]
    late = [v for v in usable if _wording(v).is_late]
    likeliest = named or times or (late if len(late) == 1 else [])
    return likeliest[0].name if likeliest else None


def suggest_event_column(variables: Variables, *taken: str | None) -> str | None:
    named = (
        variables[name] for name in variables.names if name not in taken and _EVENT.search(words_of(name))
    )
    return next((v.name for v in named if 2 <= len(v) <= 4 and not _sounds_early(v)), None)


def suggest_outcome_kind(variables: Variables, column: Variable) -> OutcomeKind:
    intervals = start_and_stop(variables)
    if intervals and column.name == intervals[1]:
        return "time"
    if intervals and _EVENT.search(words_of(column.name)) and yes_and_no(column):
        return "count"  # Each row says whether it ended in an event.
    if yes_and_no(column) or len(column) == 2:
        return "yes_no"
    if _is_time(column) and suggest_event_column(variables, column.name):
        return "time"
    if looks_like_count(variables, column):
        return "count"
    if (
        kind_of(column) == "number"
        or 2 * np.isfinite(column.numbers).sum() >= len(column)
        or len(column) > MOST_GRADES
    ):
        return "measurement"
    return "grades" if grades_of(column) else "yes_no"


def suggest_events(column: Variable) -> list[str]:
    return [column.text(i) for i, says_yes in yes_and_no(column).items() if says_yes]


def _wording(variable: Variable) -> Clue:
    return wording_of(variable.name, variable.label).clue


def _sounds_early(variable: Variable) -> bool:
    return _wording(variable) in (Clue.BASELINE, Clue.HISTORY)


def _is_time(variable: Variable) -> bool:
    return (
        len(variable) > 10 and bool(_TIME.search(words_of(variable.name))) and kind_of(variable) == "number"
    )


def _best(merits: dict[str, float]) -> str | None:
    return max((name for name in merits if merits[name] > 0), key=merits.__getitem__, default=None)
