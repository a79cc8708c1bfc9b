"""What visits, and the columns that hold them, are commonly called."""

import re

from iopl.cohort.variable import Variable
from iopl.cohort.vocabulary import plain_words

MOST_VISITS = 100

_COLUMN = re.compile(
    r"(\w+ )?(a?visit\w*|vis|event name|time ?point|tp|wave|occasion|assessment|follow ?up|fu|session|round"
    r"|phase|period|time|weeks?|wk|months?|day|year|\w*zeitpunkt|\w*moment|besuch|termin|welle|bezoek"
    r"|t|zeit|temps|tiempo|tempo|tijd|tid)"
    r"( (n|no|nr|num|number|name|id|code|label|factor))?"
)
_LONG_UNIT = r"weeks?|wks?|months?|mo|years?|wochen?|monate?|jahre?|semaines?|mois|semanas?|mes(es|i|e)?"
_UNIT = rf"{_LONG_UNIT}|days?|tage?|jours?|dias?|visit[ea]?|time|wave|fu|[dhjmtvwy]"
_NUMBERED = re.compile(rf"(\w+ )?(({_UNIT}) \d+|\d+ ({_UNIT}))|\b({_LONG_UNIT}|day|visit) \d")
_BASELINE = [
    re.compile(pattern)
    for pattern in (
        r"(?<!post )(?<!after )(?<!from )\b(base ?line|basale?|bl|base|basis\w*|ausgangs\w*|nulmeting)\b",
        r"(?<!post )(?<!after )\b(randomi[sz](ation|ierung|acion)|aleatorizacion)\b",
        rf"^(({_UNIT}) )?0+( ({_UNIT}))?$|\b(visit|week|month|day) 0\b",
        r"^(pre|pra|prae|before|vor(her)?|avant|antes)\b|\b(enroll?ment|inclusi(on|e)|entry|admission|intake"
        r"|initiale?|pretest|preop\w*|einschluss|aufnahme|ingreso|inici(o|al))\b",
        r"\b(screen\w*|run in|consent|eligibility|demographics?|registration)\b",
    )
]
"""Names of visits before treatment. The earlier a pattern stands here, the likelier it is the baseline."""
_FIRST = re.compile(r"((visit[ea]?|v|t|time|wave|day) )?0?1|first( visit)?")
_AFTER = re.compile(
    r"\b(follow ?up|fu|post\w*|after|finale?|end of|discharge|nach(her)?|entlassung|apres|suivi"
    r"|seguimiento)\b"
)
_LONG_AFTER = re.compile(
    rf"\b({_LONG_UNIT}) [1-9]|[1-9]\d* (days?|{_LONG_UNIT})\b|follow ?up|discharge",
)


def names_visits(*titles: str) -> bool:
    return any(_COLUMN.fullmatch(plain_words(title).replace("redcap ", "")) for title in titles)


def could_name_visits(column: Variable) -> bool:
    """By its name, or by values such as "Baseline", "T0" and "3 months"."""
    if not 2 <= len(column) <= MOST_VISITS:
        return False
    if names_visits(column.name, column.label):
        return True
    if column.is_numeric and not column.value_labels:
        return False
    values = [plain_words(column.shown(i)) for i in range(len(column))]
    early = sum(baseline_rank(column, i) is not None for i in range(len(column)))
    late = sum(bool(_NUMBERED.match(v) or _AFTER.search(v)) for v in values)
    spelt_out = sum(bool(_LONG_AFTER.search(v) or re.search(r"\b(day|visit) \d", v)) for v in values)
    return any(_BASELINE[0].search(v) for v in values) or bool(early and late) or spelt_out > 1


def baseline_rank(column: Variable, position: int) -> int | None:
    """How surely a value names the baseline, with 0 the surest. None for a visit after treatment."""
    if column.numbers[position] % 1 > 0:  # The words of "0.5" would begin with a zero.
        return None
    words = plain_words(column.shown(position))
    if _LONG_AFTER.search(words):  # Such as "Week 12 screening", or "30 days from admission".
        return None
    return next((rank for rank, pattern in enumerate(_BASELINE) if pattern.search(words)), None)


def first_numbered(column: Variable) -> int | None:
    """The position of "Visit 1" or the like. Week 1, unlike visit 1, comes after treatment."""
    if re.search(rf"\b({_LONG_UNIT})\b", column.wording):
        return None
    return next((i for i in range(len(column)) if _FIRST.fullmatch(plain_words(column.shown(i)))), None)
