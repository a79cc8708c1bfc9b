"""The columns that say which patient, and which visit, a row belongs to."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.policy.column import fold

_PATIENT = re.compile(
    r"(unique )?(pat|patient|u?subj|subject|participant|person)"
    r"( ?(id|identifier|no|nr|num|number|code|name))?"
    r"|(pt?|nhs) ?(id|no|nr|num|number)(num)?|mrn"
)
_RECORD = re.compile(r"id( ?(no|nr|num|number))?|(record|case|study|rand|screening) ?(id|no|nr|num|number)")
_OCCASION = re.compile(
    r"\b(a?visit\w*|vis|event name|event|time ?(point)?|weeks?|wk|months?|days?|period|wave|cycle|session"
    r"|occasion|round|phase|follow ?up|assessment|instance|param\w*|\w*testcd|test|etype|imp|imputation)\b"
)
_SITE = re.compile(r"(study )?(site|cent(re|er)|hospital|clinic|study)( ?(id|no|code|number))?")


def _words(title: str) -> str:
    return " ".join(re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title))).casefold()


def names_a_patient(*titles: str) -> int:
    """2 for a title like "patient no", 1 for a bare "id", which may be the row's, and otherwise 0."""
    worded = [_words(title) for title in titles]
    return 2 if any(map(_PATIENT.fullmatch, worded)) else int(any(map(_RECORD.fullmatch, worded)))


def names_an_occasion(title: str) -> bool:
    """Whether a column so called could tell one patient's rows apart: a visit, a parameter, an imputation."""
    return bool(_OCCASION.search(_words(title)))


def names_a_site(title: str) -> bool:
    return bool(_SITE.fullmatch(_words(title)))


def spelled(values: "pd.Series[Any]", ignore_zeros: bool = False) -> NDArray[np.object_]:
    """Each cell as the text by which it is matched, and "" where it is missing."""
    codes, distinct = pd.factorize(values)
    texts = [fold(value) for value in distinct.tolist()]
    if ignore_zeros:
        texts = [re.sub(r"(?<![\d.])0+(?=\d)", "", text) for text in texts]
    return np.array([*texts, ""], dtype=object)[codes]


def keys_of(table: pd.DataFrame, columns: Iterable[str], ignore_zeros: bool = False) -> NDArray[np.object_]:
    """One text for each row from these columns. It is "" where the first, the identifier, is missing."""
    identifier, *others = (spelled(table[name], ignore_zeros) for name in columns)
    keys = identifier
    for other in others:
        keys = keys + "\x00" + other
    return np.where(identifier == "", "", keys)


def repeats(keys: NDArray[np.object_]) -> NDArray[np.bool_]:
    """The rows whose key an earlier row has."""
    return pd.Index(keys).duplicated() & (keys != "")
