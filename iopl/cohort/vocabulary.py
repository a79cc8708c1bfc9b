"""What names and values commonly mean in trial files."""

import re
import unicodedata
from collections.abc import Sequence

from iopl.policy.column import fold
from iopl.policy.yes_no import ANSWERS

BLANKS = frozenset({"na", "n/a", "#n/a", "nan", "null", ".", "<na>"})
"""Among numbers these can only mean "not recorded"."""

_REDCAP_CODES = "ni|inv|unk|nask|asku|nav|navu|msk|na|np|qs|qi|trc|unc|der|pinf|ninf|oth"
_UNKNOWN = re.compile(
    r"((vital |survival )?status |outcome |result |data |value |response )?"
    r"(unk(nown|own)?|missing|n\.?[adk]\.?|n/[adk]|\?+|-+|–|—|unsure|uncertain|indeterminate|pending"
    r"|(refused?|declined)( to answer| follow[ -]?up)?|(don['’]?t|do not|does not) know|did not attend"
    r"|no (data|answer|info(rmation)?|record|contact|follow[ -]?up)( available)?|no \w+ recorded"
    r"|not (yet )?(known|done|recorded|available|measured|assessed|reported|stated|collected|asked|answered"
    r"|applicable|evaluable|evaluated|assessable|ascertained|obtained|documented|determined|performed|tested"
    r"|sure|specified|contacted|followed[ -]up|due)|prefer not to (say|answer)"
    r"|(unable to|cannot|can't|could not)( be)? (assess|determine|evaluate|ascertain)(e?d)?"
    r"|(non|un)-?(evaluable|assessable|determined|available|recorded|obtainable)|asked but unknown"
    r"|temporarily unavailable|masked|invalid|ni|inv|nask|asku|nav|navu|msk"
    # German, French, Spanish, Portuguese, Italian, Dutch and Scandinavian, without their accents.
    r"|unbekannt|fehlend|fehlt|k\. ?a\.?|keine angaben?|weiss nicht|nicht (bekannt|erhoben|beurteilbar)"
    r"|inconnue?|manquante?|ne sai[st] pas|nsp"
    r"|non (renseignee?|disponible|disponibile|evaluable|connue?|fait|not[oa])"
    r"|desconocid[oa]|no (consta|sabe|disponible|evaluable)|sin dat[oa]s?|desconhecid[oa]|ignorad[oa]"
    r"|sconosciut[oa]|mancante|onbekend|weet niet|ukendt|ukjent|okand|okant|ve[td] (ikke|ej|inte))"
    r"( (status|outcome|data|value))?"
    rf"|.+ \(({_REDCAP_CODES})\)"
)
_LOST = re.compile(
    r"(alive,? (but |and )?)?(patient |participant |subject )?"
    r"(lost|los[st][ -](to|in|at|during)[ -](follow[ -]?up|f/?u)|ltfu?|lfu|lost contact|untrace(able|d)"
    r"|uncontactable|not contactable|unable to (contact|reach)|could not be (contacted|reached|traced)"
    r"|withdr(ew|awn|awal)( (of )?consent)?|consent withdrawn|drop(ped)?[ -]?out|emigrated"
    r"|moved (away|abroad)"
    r"|perdue? de vue|retrait d[eu] consentement|perd(id[oa]|a)( (de|en el|no|del) seguimi?ento)?"
    r"|pers[oa] al follow[ -]?up|nicht erreich(t|bar)|verzogen|einwilligung (zuruckgezogen|widerrufen))"
)
_QUALIFIER = re.compile(r" (at|by|after|before|during|due to|because)\b| - |[:;,(]")
"""Begins the reason or the time that can follow, as in "Unknown at day 90"."""
_DEATH = re.compile(r"\b(dead|death|died|deceased)\b")
_ANY_DEATH = re.compile(
    r"\b(dead|deaths?|died|deceased|mortality|fatal|killed|suicide|tod|tot|verstorben|gestorben|deces|decedee?"
    r"|morte?|morto|muert[eoa]|fallecid[oa]|exitus|obito|deceduto|overleden|dod)\b"
)
_CODE_BEFORE_LABEL = re.compile(r"^-?\d+ ?[=:.,)_ -]+(?=[a-z])")
_CLUSTER = re.compile(
    r"(\b(clust(er)?|cent(re|er)|hosp(ital)?|clinic|practice|gp|ward|facility|institution|school|classroom"
    r"|teacher|village|community|district|town|city|county|municipality|neighbou?rhood|household|hh|worksite"
    r"|workplace|pharmacy|physician|doctor|provider|therapist|surgeon|nurse|psu|department|dept|parish"
    r"|health (post|area|unit)|rand(omi[sz](ation|ed))? unit|praxis|klinik|zentrum|krankenhaus|schule|dorf"
    r"|ecole|hopital|cabinet|centro|escuela|escola|scuola|ospedale|clinica|praktijk|ziekenhuis|centrum)"
    # After another word these mean something else: "Killip class", "injection site", "discharged home".
    r"|^(study |trial |care |nursing )?(site|class|unit|icu|family|home|team))"
    r"s?( ?(id|identifier|no|nr|num|number|code|name))?$"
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


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))


def plain_words(text: str) -> str:
    """Like `words_of`, without accents."""
    return words_of(unaccented(text))


def answers_in(texts: Sequence[str]) -> dict[int, bool]:
    """The texts that say yes or no, by position. Alone, "F" may be a woman and "T" a tumour."""
    folded = [fold(text) for text in texts]
    known = ANSWERS | ({"t": True, "f": False} if {"t", "f"} <= set(folded) else {})
    return {i: known[text] for i, text in enumerate(folded) if text in known}


def means_unknown(text: str) -> bool:
    """True for "NASK", "9 = not known" and "Lost to follow-up", but not "Dead, cause unknown"."""
    if fold(text) in BLANKS or _each_part_says(text, _UNKNOWN, _LOST):
        return True
    opening = _opening(text)
    return len(opening) > 3 and not _DEATH.search(fold(text)) and _each_part_says(opening, _UNKNOWN, _LOST)


def means_lost(text: str) -> bool:
    """Whether the patient left the trial, and so is censored in a time to event."""
    return means_unknown(text) and any(map(_LOST.fullmatch, (_label(text), _opening(text), *_parts(text))))


def means_death(text: str) -> bool:
    """True for "Died of other causes", but not "Not dead" or "Alive"."""
    label = _label(text)
    return bool(_ANY_DEATH.search(label)) and not re.search(
        r"\b(not|no|without|alive|censor\w*)\b", label.split(",")[0]
    )


def means_recovery(text: str) -> bool:
    return bool(re.search(r"\b(discharg|recover|cure|heal|home|wean|extubat)", _label(text)))


def is_redcap_code(text: str) -> bool:
    """One of REDCap's codes for missing data. Some, such as "NP" and "OTH", can be real values elsewhere."""
    return fold(text) in _REDCAP_CODES.split("|")


def names_a_cluster(*titles: str) -> bool:
    return any(_CLUSTER.search(plain_words(title)) for title in titles)


def _label(text: str) -> str:
    return _CODE_BEFORE_LABEL.sub("", unaccented(fold(text))).replace("_", " ")


def _opening(text: str) -> str:
    return _QUALIFIER.split(_label(text), maxsplit=1)[0].strip()


def _parts(text: str) -> list[str]:
    return [part for part in re.split(r" ?[/,;(] ?| or | - |\)", _label(text)) if part]


def _each_part_says(text: str, *patterns: re.Pattern[str]) -> bool:
    def says(part: str) -> bool:
        return any(pattern.fullmatch(part) for pattern in patterns)

    return says(_label(text)) or (len(parts := _parts(text)) > 1 and all(map(says, parts)))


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
