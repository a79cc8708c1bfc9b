"""Readers for options as people give them: 2 or "2", a list or "A,B,C", a mapping or "COLUMN=VALUE"."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from iopl.errors import InputError
from iopl.policy.column import as_text, fold

Reader = Callable[[Any, str], Any]
"""Takes an option's value and its name."""

RELATIONS = {
    "=": "is",
    "!=": "is not",
    ">=": "is at least",
    ">": "is above",
    "<=": "is at most",
    "<": "is below",
}


@dataclass(frozen=True)
class Filter:
    column: str
    relation: str
    """A key of `RELATIONS`."""
    values: tuple[str, ...]


@dataclass(frozen=True)
class _ColumnClause:
    """An option's text, already split into a column and what is said of it."""

    column: str
    rest: str


@dataclass(frozen=True)
class _UnsplitName:
    """A column's name that is not to be split at its commas."""

    name: str


_RELATION = "==|!=|>=|<=|=|>|<"
_AFTER_COLUMN = {
    **dict.fromkeys(("rename", "units", "kinds", "order", "missing", "genuine", "harms", "benefits"), "="),
    **dict.fromkeys(("replace", "value_labels", "outcome_options"), ":"),
    "where": _RELATION,
}
"""For each option that starts with a column, the signs that can follow the column's name."""


def with_columns(options: Mapping[str, Any], table: pd.DataFrame) -> dict[str, Any]:
    """The options, ready for `Setup.of`, with each text split where the table shows that a name ends.

    Without the table, a name that holds "=", ">", ":" or "," can be cut in the wrong place.
    """
    titles = {fold(title) for title in (*table.columns, *table.attrs.get("labels", {}).values())}
    found = dict(options)
    for option, signs in _AFTER_COLUMN.items():
        if (value := options.get(option)) is not None and not isinstance(value, Mapping):
            found[option] = [_split_after_name(item, signs, titles) for item in _items(value)]
            if option in ("harms", "benefits"):
                found[option] = [name for item in found[option] for name in _outcomes_in(item, titles)]
        if option == "rename" and value is not None:
            titles |= {fold(new) for _, new in _pairs(found[option], option, "COLUMN=VALUE")}
    for option in ("covariates", "adjust_for", "strata"):
        if (value := options.get(option)) is not None:
            found[option] = [name for item in _items(value) for name in _names_in(as_text(item), titles)]
    return found


def _split_after_name(item: Any, signs: str, titles: set[str]) -> Any:
    if isinstance(item, str):
        for at in reversed(_positions(item, signs)):
            if fold(item[:at]) in titles:
                return _ColumnClause(item[:at].strip(), item[at:])
    return item


def _outcomes_in(item: Any, titles: set[str]) -> list[Any]:
    """One item may be a column's whole name, whatever signs it holds, or a list such as "bleed=2,nausea"."""
    text = item.column + item.rest if isinstance(item, _ColumnClause) else as_text(item)
    if fold(text) in titles:
        return [_UnsplitName(text)]
    pieces = [piece.strip() for piece in text.split(",")]
    if len(pieces) > 1 and all(fold(piece.partition("=")[0]) in titles for piece in pieces):
        return pieces
    return [item]


def _names_in(listed: str, titles: set[str]) -> list[str | _UnsplitName]:
    pieces = listed.split(",")
    longest = 1 + max(title.count(",") for title in titles)
    names: list[str | _UnsplitName] = []
    while pieces:
        sizes = range(min(longest, len(pieces)), 1, -1)
        size = next((size for size in sizes if fold(",".join(pieces[:size])) in titles), 1)
        names.append(_UnsplitName(",".join(pieces[:size]).strip()) if size > 1 else pieces[0])
        del pieces[:size]
    return names


def _positions(text: str, signs: str) -> list[int]:
    return [match.start() for match in re.finditer(f"(?=(?:{signs}))", text) if text[: match.start()].strip()]


def _split(item: Any, signs: str) -> _ColumnClause | None:
    """Without the table: at the first sign outside brackets, as in "History (choice=Stroke)=Checked"."""
    if isinstance(item, _ColumnClause):
        return item
    given = as_text(item)
    positions = _positions(given, signs)
    outside = (at for at in positions if sum(map(given[:at].count, "([")) <= sum(map(given[:at].count, ")]")))
    at = next(outside, next(iter(positions), None))
    return None if at is None else _ColumnClause(given[:at].strip(), given[at:])


def did_you_mean(wanted: str, names: Iterable[str]) -> str:
    by_fold = {fold(name): name for name in names}
    close = get_close_matches(fold(wanted), by_fold, n=1)
    return f" Did you mean “{by_fold[close[0]]}”?" if close else ""


def text(value: Any, option: str) -> str:
    items = _items(value)
    if len(items) != 1:
        _refuse(option, "a single value", value)
    return as_text(items[0])


def texts(value: Any, option: str) -> tuple[str, ...]:
    """Commas separate, and a name that holds one is put together again when it is looked up."""
    split = (
        [item.name] if isinstance(item, _UnsplitName) else as_text(item).split(",") for item in _items(value)
    )
    return tuple(piece.strip() for pieces in split for piece in pieces if piece.strip())


def one_of(*choices: str) -> Reader:
    def read(value: Any, option: str) -> str:
        if fold(value) not in choices:
            _refuse(option, " or ".join(f"“{choice}”" for choice in choices), value)
        return fold(value)

    return read


def switch(value: Any, option: str) -> bool:
    if not isinstance(value, int | np.bool_):
        _refuse(option, "True or False", value)
    return bool(value)


def positive(value: Any, option: str) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not 0 < number < math.inf:
        _refuse(option, "a number above 0", value)
    return number


def by_column(read: Reader, otherwise: str | None = None) -> Reader:
    """A mapping, or texts like "COLUMN=VALUE". With `otherwise`, a bare value goes under that key."""

    def read_all(value: Any, option: str) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for column, given in _pairs(value, option, "COLUMN=VALUE", otherwise):
            new = read(given, option)
            found[column] = found.get(column, ()) + new if isinstance(new, tuple) else new
        return found

    return read_all


def weights_by_column(value: Any, option: str) -> dict[str, float | None]:
    """A mapping, or texts like "COLUMN" and "COLUMN=WEIGHT"."""
    if isinstance(value, Mapping):
        return {as_text(column): _weight(weight, option) for column, weight in value.items()}
    found: dict[str, float | None] = {}
    for item in _items(value):
        clause = None if isinstance(item, _UnsplitName) else _split(item, "=[^=]*$")
        if clause:
            column, weight = clause.column, _weight(clause.rest[1:], option)
        else:
            column, weight = item.name if isinstance(item, _UnsplitName) else as_text(item), None
        if column in found:
            raise InputError(f"“{column}” is named twice in “{option}”. Keep one.", option)
        found[column] = weight
    return found


def _weight(value: Any, option: str) -> float | None:
    if value is None:
        return None
    try:
        weight = float(value.replace(",", ".") if isinstance(value, str) else value)
    except (TypeError, ValueError):
        weight = math.nan
    if not 0 <= weight < math.inf:
        raise InputError(
            f"A weight in “{option}” must be a number, 0 or more; got {value!r}. An outcome of which more is "
            "worse goes in “harms”, and one of which more is better in “benefits”.",
            option,
        )
    return weight


def by_value(value: Any, option: str) -> dict[str, dict[str, str]]:
    """A mapping of mappings, or texts like "COLUMN:OLD=NEW"."""
    found: dict[str, dict[str, str]] = {}
    if isinstance(value, Mapping):
        for column, pairs in value.items():
            # An option of a further outcome may take a list.
            read = (lambda new, _: ",".join(texts(new, option))) if option == "outcome_options" else text
            found[as_text(column)] = {old: read(new, option) for old, new in _pairs(pairs, option, "OLD=NEW")}
        return found
    for item in _items(value):
        clause = _split(item, ":")
        # OLD may itself begin with a sign that holds "=", as ">=8" does.
        if not clause or not (match := re.fullmatch(r":\s*([<>]=[^=]+|[^=]+)=(.+)", clause.rest)):
            _refuse(option, "written as COLUMN:OLD=NEW", item)
        found.setdefault(clause.column, {})[match[1].strip()] = match[2].strip()
    return found


def filters(value: Any, option: str) -> tuple[Filter, ...]:
    if isinstance(value, Mapping):
        return tuple(Filter(as_text(name), "=", texts(kept, option)) for name, kept in value.items())
    return tuple(_filter(item, option) for item in _items(value))


def _filter(item: Any, option: str) -> Filter:
    if isinstance(item, Filter):
        return item
    if isinstance(item, Mapping) and item.keys() == Filter.__dataclass_fields__.keys():
        return Filter(
            item["column"], one_of(*RELATIONS)(item["relation"], option), texts(item["values"], option)
        )
    clause = _split(item, _RELATION)
    if not clause or not (match := re.fullmatch(f"({_RELATION})(.+)", clause.rest)):
        _refuse(option, "written like “etype=2”, “site!=3,4” or “age>=18”", item)
    return Filter(clause.column, match[1].replace("==", "="), texts(match[2], option))


def _pairs(value: Any, option: str, form: str, otherwise: str | None = None) -> list[tuple[str, Any]]:
    if isinstance(value, Mapping):
        return [(as_text(key), given) for key, given in value.items()]
    pairs: list[tuple[str, Any]] = []
    for item in _items(value):
        # No kind has "=" in its name, so there the last one ends the column's.
        if clause := _split(item, "=[^=]*$" if option == "kinds" else "="):
            pairs.append((clause.column, clause.rest[1:]))
        elif otherwise:
            pairs.append((otherwise, item))
        else:
            _refuse(option, f"written as {form}", item)
    return pairs


def _items(value: Any) -> list[Any]:
    if isinstance(value, set | frozenset):  # A set has no order of its own, and results must repeat.
        return sorted(value, key=as_text)
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str | bytes) else [value]


def _refuse(option: str, requirement: str, value: Any) -> NoReturn:
    value = value.column + value.rest if isinstance(value, _ColumnClause) else value
    raise InputError(f"The option “{option}” must be {requirement}; got {value!r}.", option)
