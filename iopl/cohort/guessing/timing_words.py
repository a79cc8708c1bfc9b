"""What a column's name or label says of when it was recorded."""

import re
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from iopl.cohort.vocabulary import words_of


class Clue(IntEnum):
    """Where a name and a label disagree, the higher clue decides."""

    NONE = 0
    CUSTOMARY = 1
    """A usual baseline characteristic, such as age."""
    OUTCOME = 2
    """Something that happens during follow-up, such as death."""
    HISTORY = 3
    """Such as "prior", which a question at a later visit can also contain."""
    BASELINE = 4
    VISIT = 5
    """A time after baseline, such as "week 12" or "change from baseline"."""

    @property
    def is_early(self) -> bool:
        return self in (Clue.CUSTOMARY, Clue.HISTORY, Clue.BASELINE)

    @property
    def is_late(self) -> bool:
        return self in (Clue.OUTCOME, Clue.VISIT)


@dataclass(frozen=True, order=True)
class Wording:
    clue: Clue
    words: str = ""
    """Those that gave the clue."""


_UNIT = r"(?:days?|weeks?|wks?|months?|mths?|mos?|years?|yrs?|hours?|hrs?|[dwmyh])"
_COUNT = r"(?:\d+|one|two|three|four|six|seven|nine|twelve|eighteen)"
_START = (
    r"(?:base ?line|bl|randomi[sz]ation|rand|enroll?ment|inclusion|screening|(?:study |trial )?entry"
    r"|(?:start of )?(?:treatment|intervention))"
)
_SHORT_VISIT = r"(?:[wm] (?:0?[3468]|12|16|18|24|26|36|48|52)|d (?:0?7|14|28|30|60|90|180))"
"""It counts only beside another word: alone, "w3" may just be the third covariate."""
_PAST_PERIOD = re.compile(
    rf"\b(?:prior|previous|prev|preceding) {_COUNT} {_UNIT}\b|\b{_COUNT} {_UNIT} (?=before|prior|pre\b)"
)
_NO_VISIT = re.compile(
    # A period that a question asks about, a test named after a time, and words that only look alike.
    rf"\b(?:(?:last|past|within|previous|prior|preceding|per|every) (?:{_COUNT} )?{_UNIT}"
    rf"|{_COUNT} (?:m|min\w*|met(?:re|er)s?) walk\w*|walk\w* {_COUNT} m"
    rf"|(?:over|under|above|below|least|than|aged?|gestation\w*|ga) {_COUNT} {_UNIT}"
    rf"|{_COUNT} {_UNIT} (?:risk|old|or (?:older|more|over|less)|gestation\w*|recall|history|ago)"
    r"|(?:kg|g|mg|l|min|cm) m [23]|post ?(?:meno\w*|code|graduate|traumatic|secondary|prandial|bronch\w*|bd)"
    r"|end (?:stage|organ|diastolic|systolic|tidal|expiratory)|base (?:excess|deficit)"
    r"|pre (?:eclamp\w*|term|mature|dose)|(?:type|t) [12] d|(?:eq|sf) [56] d|vitamin d \d+|25 oh? d"
    r"|(?:ham|ces) d \d+|(?:eye|verbal|motor|pupil\w*) response)\b"
)
_AFTER_START = re.compile(
    rf"\b(?:(?:post|after|since|from|vs|versus|minus|relative to) (?:the )?{_START}|p?chg"
    r"|change (?:in|of|score)|since (?:the )?(?:last|previous|prior) \w+"
    r"|(?:previous|last|final) (?:visit|contact|follow ?up|seen)"
    r"|(?:before|prior to|pre|at|on) (?:discharge|death|relapse|progression)|end of \w+|eo[st]"
    r"|(?:on|during) (?:the )?(?:treatment|study|trial|follow ?up)$|follow ?up|fup?|post(?:op|test)\w*)\b"
)
_VISIT = re.compile(
    r"\b(?:(?:week|wk|month|mo|mth|woche|monat|semaine|mois|semana|mes) 0*[1-9]\d*|(?:year|yr) [1-9]"
    r"|(?:day|visit|vis|wave|cycle|time ?point|tp|round|session) 0*(?:[2-9]|[1-9]\d+)"
    rf"|(?<=\w ){_SHORT_VISIT}|{_SHORT_VISIT}(?= [a-z])"
    r"|(?:0*[1-9]\d*|one|two|three|four|six|nine|twelve) (?:m|mos?|mths?|months?|w|wks?|weeks?|days?)"
    r"|\d\d+ d|[1-5] (?:y|yrs?|years?)$|at \d+ (?:h|hrs?|hours?|years?))\b"
)
_BASELINE = re.compile(
    r"\b(?:base(?: ?line)?|bl|bsl|basal|basale|screening|run in|pre ?(?:treatment|rand\w*|test|intervention)"
    rf"|(?:at|before|prior to) (?:the )?(?:{_START}|diagnosis|recruitment|presentation)"
    r"|(?:week|wk|w|month|mo|day|visit|time|t) 0+|0+ (?:m|mo|months?|w|wk|weeks?))\b"
)
_HISTORY = re.compile(
    r"\b(?:history|hx|pmh|prior|prev(?:ious(?:ly)?)?|pre|preop\w*|before|(?:at|on) admission|^admission \w+"
    r"|^entry \w+|initial|since (?:diagnosis|onset)|(?:disease|symptom) duration"
    r"|duration of (?:disease|illness|symptoms))\b"
)
_OUTCOME = re.compile(
    r"\b(?:post|after|discharged?|dc|final|end|exit|endpoint|outcomes?|respon(?:se|der|ded)|remission|deaths?"
    r"|died|dead\w*|alive|mortality|surviv(?:al|ed)|relapsed?|recurrence|progress(?:ion|ed)|readmi\w*|cured"
    r"|healed|improve(?:d|ment)|cens(?:or\w*)?|cnsr|discontinu\w*|disposition|complet(?:ed|ers?|ion)|adverse"
    r"|s?ae|side effects?|toxicity|complications?|complian(?:t|ce)|adheren(?:t|ce)|withdr[ae]w\w*|drop ?out"
    r"|change|delta|cumulative dose|daily dose|(?:duration of|actual|off) treatment|treatment duration"
    r"|length of (?:\w+ )?stay|los|per protocol|(?:efficacy|safety) population|(?:sessions?|visits) attended"
    r"|satisfaction|time to (?:event|death))\b"
)
_CUSTOMARY = re.compile(
    r"(?:(?:patient|participant|mother s|mother|maternal|mom|body|current|study|tumou?r|clinical|years of) )?"
    r"(?:age|sex|gender|male|female|race|ethnic(?:ity)?|weight|height|bmi|body mass index|smok\w*|diabet\w*"
    r"|hypertensi\w*|stage|grade|ecog|karno\w*|killip|education|site|meno(?:paus\w*)?|parity|marital"
    r"|histology|comorbidit\w*|charlson)(?: (?:in )?(?:years|yrs|y|kg|cm|status|group|class|score|index))?"
)
_CDISC_BASELINE = re.compile(r"[A-Z]{3,6}BL")


def wording_of(*titles: str) -> Wording:
    """The strongest clue in a column's name and labels."""
    return max(map(_wording, titles))


def is_lifelong(name: str) -> bool:
    """Whether the column is one that no treatment can change."""
    return words_of(name) in ("age", "sex", "gender", "race", "ethnicity")


@lru_cache(maxsize=8192)
def _wording(title: str) -> Wording:
    words = " ".join(_NO_VISIT.sub(" ", _PAST_PERIOD.sub(" prior ", words_of(title))).split())
    if found := _AFTER_START.search(words):
        return Wording(Clue.VISIT, found[0])
    baseline, visit = _BASELINE.search(words), _VISIT.search(words)
    # Many protocols have their baseline at visit 2, after a screening visit.
    if visit and not (baseline and re.fullmatch(r"(visit|week) [12]", visit[0])):
        return Wording(Clue.VISIT, visit[0])
    if baseline or _CDISC_BASELINE.fullmatch(title):
        return Wording(Clue.BASELINE, baseline[0] if baseline else "BL")
    history, outcome = _HISTORY.search(words), _OUTCOME.search(words)
    if history and not (outcome and history[0] in ("initial", "before", "pre")):
        return Wording(Clue.HISTORY, history[0])
    if outcome:
        return Wording(Clue.OUTCOME, outcome[0])
    return Wording(Clue.CUSTOMARY, words) if _CUSTOMARY.fullmatch(words_of(title)) else Wording(Clue.NONE)
