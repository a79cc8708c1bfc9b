"""Which column of a list holds each value that the rules need, or that the outcome model can use."""

import re
import shlex
from collections.abc import Collection, Mapping, Sequence
from difflib import SequenceMatcher

import pandas as pd

from iopl.errors import InputError
from iopl.lookup.expected import further_columns
from iopl.phrases import quoted
from iopl.policy import Column, Policy
from iopl.policy.column import find_column, fold

_ALIKE = 0.75


def match_columns(policy: Policy, table: pd.DataFrame, by_hand: Mapping[str, str]) -> dict[str, str | None]:
    """The table's column for each that the rules use: the one named `by_hand`, or else one of its name."""
    sources = {}
    for name, column in policy.used.items():
        sources[name] = find_column(table, Column(by_hand[name]) if name in by_hand else column)
        if name in by_hand and sources[name] is None:
            raise InputError(
                f"The list has no column “{by_hand[name]}”. It has {quoted(list(table.columns), most=30)}.",
                "column",
            )
    return sources


def match_further(
    policy: Policy, table: pd.DataFrame, by_hand: Mapping[str, str], taken: Collection[str | None]
) -> dict[str, str]:
    """The table's column for each further covariate of the model that it has. None of them is required."""
    sources = {}
    for column in further_columns(policy):
        source = find_column(table, Column(by_hand[column.name]) if column.name in by_hand else column)
        if source is not None and (column.name in by_hand or source not in taken):
            sources[column.name] = source
    return sources


def likely_columns(column: Column, table: pd.DataFrame) -> list[str]:
    """Those whose name or label resembles the column's, likeliest first.

    They are only ever suggested: "Weight (lb)" resembles "Weight".
    """
    labels = table.attrs.get("labels", {})
    likeness = {
        name: max(
            _likeness(ours, theirs)
            for ours in (column.name, column.title)
            for theirs in (name, labels.get(name, name))
        )
        for name in table.columns
    }
    return sorted((name for name in likeness if likeness[name] >= _ALIKE), key=lambda name: -likeness[name])


def _likeness(one: str, other: str) -> float:
    words, others = (re.findall(r"[^\W_]+", fold(text)) for text in (one, other))
    letters = SequenceMatcher(None, "".join(words), "".join(others)).ratio()
    contained = bool(words and others) and (set(words) <= set(others) or set(others) <= set(words))
    return _ALIKE + (1 - _ALIKE) * letters if contained else letters


def parse_matches(policy: Policy, given: Sequence[str]) -> dict[str, str]:
    """From options such as "age=Age (yrs)". Either name may itself hold an equals sign."""
    known = {
        spelling: column.name
        for spell in (lambda c: fold(c.title), lambda c: fold(c.name), lambda c: c.name)
        for column in (*further_columns(policy), *policy.columns)
        for spelling in [spell(column)]
    }
    matches = {}
    for text in given:
        splits = [(text[: sign.start()], text[sign.end() :]) for sign in re.finditer("=", text)]
        found = [(known.get(ours) or known.get(fold(ours)), theirs) for ours, theirs in reversed(splits)]
        name, theirs = next(((name, theirs) for name, theirs in found if name), (None, ""))
        if name is None:
            raise InputError(
                f"Cannot read --column “{text}”. Write the rules' name for a column, an equals sign and "
                f"the list's name for it. The rules use {quoted(list(policy.used), most=30)}.",
                "column",
            )
        matches[name] = theirs.strip()
    return matches


def require_matches(policy: Policy, table: pd.DataFrame, by_hand: Mapping[str, str]) -> dict[str, str]:
    """As `match_columns`, for the command line: a column that is left over is refused, with the remedy."""
    sources = match_columns(policy, table, by_hand)
    found = {name: source for name, source in sources.items() if source is not None}
    if absent := [name for name in sources if name not in found]:
        free = table.drop(columns=list(found.values()))
        guesses = [next(iter(likely_columns(policy.used[name], free)), "ITS NAME") for name in absent]
        options = [f"--column {_quote(f'{n}={guess}')}" for n, guess in zip(absent, guesses, strict=True)]
        raise InputError(
            f"The rules need {'a column' if len(absent) == 1 else 'columns'} called "
            f"{quoted(absent, most=30)}. The list has {quoted(list(table.columns), most=30)}. "
            f"If it names {'that one' if len(absent) == 1 else 'them'} otherwise, in the same units, "
            f"add {' '.join(options)}",
            "column",
        )
    return found | match_further(policy, table, by_hand, found.values())


def _quote(text: str) -> str:
    """Double quotes serve every shell, including those of Windows, unless the text has signs of its own."""
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'
