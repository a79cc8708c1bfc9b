"""Readers for options as people give them: 2 or "2", a list or "A,B,C", a mapping or "COLUMN=VALUE"."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, NoReturn

import numpy as np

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
    pieces = (piece.strip() for item in _items(value) for piece in as_text(item).split(","))
    return tuple(piece for piece in pieces if piece)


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


def by_value(value: Any, option: str) -> dict[str, dict[str, str]]:
    """A mapping of mappings, or texts like "COLUMN:OLD=NEW"."""
    found: dict[str, dict[str, str]] = {}
    if isinstance(value, Mapping):
        for column, pairs in value.items():
            found[as_text(column)] = {old: text(new, option) for old, new in _pairs(pairs, option, "OLD=NEW")}
        return found
    for item in _items(value):
        # OLD may itself begin with a sign that holds "=", as ">=8" does.
        if not (match := re.fullmatch(r"([^:]+):\s*([<>]=[^=]+|[^=]+)=(.+)", as_text(item))):
            _refuse(option, "written as COLUMN:OLD=NEW", item)
        column, old, new = (part.strip() for part in match.groups())
        found.setdefault(column, {})[old] = new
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
    if not (match := re.fullmatch(r"(.+?)(==|!=|>=|<=|=|>|<)(.+)", as_text(item))):
        _refuse(option, "written like “etype=2”, “site!=3,4” or “age>=18”", item)
    return Filter(match[1].strip(), match[2].replace("==", "="), texts(match[3], option))


def _pairs(value: Any, option: str, form: str, otherwise: str | None = None) -> list[tuple[str, Any]]:
    if isinstance(value, Mapping):
        return [(as_text(key), given) for key, given in value.items()]
    pairs: list[tuple[str, Any]] = []
    for item in _items(value):
        key, sign, given = as_text(item).partition("=")
        if sign and key.strip():
            pairs.append((key.strip(), given))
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
    raise InputError(f"The option “{option}” must be {requirement}; got {value!r}.", option)
