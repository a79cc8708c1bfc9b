"""First guesses at a table's set-up, for the user to check. Which direction is better is never guessed."""

import re
from collections.abc import Iterable
from typing import Literal

import numpy as np

from iopl.cohort.kinds import kind_of, unusable, yes_and_no
from iopl.cohort.outcomes import grades_of
from iopl.cohort.post_baseline import is_customary, sounds_early, sounds_late
from iopl.cohort.suspect_values import doubts_in
from iopl.cohort.variable import Variable
from iopl.cohort.variables import Variables
from iopl.cohort.vocabulary import words_of

OutcomeKind = Literal["measurement", "yes_no", "grades", "time"]
MOST_ARMS = 50
MOST_GRADES = 20
_GLIMPSE = 5000

_ARM = re.compile(r"\b(arms?|trt|treat(ment|ed)?|rx\w*|tx|allocat\w*|assign\w*|randomi[sz]ed|intervention)\b")
_GROUP = re.compile(r"^(group|grp|therapy|drug|regimen|condition)$")
_CONTROL = re.compile(r"\b(placebo|pbo|control|ctrl|sham|standard|usual|soc|obs|observation|untreated)\b")
_OUTCOME = re.compile(r"\b(outcome|endpoint|primary|response|result|aval|chg)\b|^y$")
_TIME = re.compile(r"time\b|^(days|months|weeks|years|os|pfs|dfs|rfs|tte|survival|aval|follow ?up)\b")
_EVENT = re.compile(r"\b(status|event|cens(or\w*)?|cnsr|death|died|dead)\b")


def glimpse(variables: Variables) -> Variables:
    """Enough rows to suggest columns from. Reading every column of a long table would delay the page."""
    table = variables.table
    return variables if len(table) <= _GLIMPSE else Variables(table.sample(_GLIMPSE, random_state=0))


def suggest_arm_column(variables: Variables) -> str | None:
    def merit(variable: Variable) -> float:
        if not 2 <= len(variable) <= 8 or sounds_early(variable):
            return 0
        name = words_of(variable.name)
        named = 3 if _ARM.search(name) else 2 if _GROUP.search(name) or _ARM.search(variable.wording) else 0
        return named + 2.5 * any(_CONTROL.search(words_of(variable.shown(i))) for i in range(len(variable)))

    return _best({variable.name: merit(variable) for variable in variables})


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
    usable = [v for v in variables if v.name != arm_column and not unusable(v) and not sounds_early(v)]
    named = [v for v in usable if _OUTCOME.search(words_of(v.name)) or _OUTCOME.search(words_of(v.label))]
    times = [v for v in usable if _is_time(v)] if suggest_event_column(variables, arm_column) else []
    late = [v for v in usable if sounds_late(v)]
    likeliest = named or times or (late if len(late) == 1 else [])
    return likeliest[0].name if likeliest else None


def suggest_event_column(variables: Variables, *taken: str | None) -> str | None:
    named = (
        variables[name] for name in variables.names if name not in taken and _EVENT.search(words_of(name))
    )
    return next((v.name for v in named if 2 <= len(v) <= 4 and not sounds_early(v)), None)


def suggest_outcome_kind(variables: Variables, column: Variable) -> OutcomeKind:
    if yes_and_no(column) or len(column) == 2:
        return "yes_no"
    if _is_time(column) and suggest_event_column(variables, column.name):
        return "time"
    if (
        kind_of(column) == "number"
        or 2 * np.isfinite(column.numbers).sum() >= len(column)
        or len(column) > MOST_GRADES
    ):
        return "measurement"
    return "grades" if grades_of(column) else "yes_no"


def suggest_events(column: Variable) -> list[str]:
    return [column.text(i) for i, says_yes in yes_and_no(column).items() if says_yes]


def suggest_covariates(candidates: Iterable[Variable]) -> list[str]:
    """Only those whose names say that they were known at baseline."""
    return [
        variable.name
        for variable in candidates
        if (sounds_early(variable) or is_customary(variable))
        and variable.recorded.mean() > 0.5
        and not any(doubt.kind == "text" for doubt in doubts_in(variable))
    ]


def _is_time(variable: Variable) -> bool:
    return (
        len(variable) > 10 and bool(_TIME.search(words_of(variable.name))) and kind_of(variable) == "number"
    )


def _best(merits: dict[str, float]) -> str | None:
    return max((name for name in merits if merits[name] > 0), key=merits.__getitem__, default=None)
