"""The `iopl fit` command that repeats an analysis."""

import shlex
from collections.abc import Iterator, Mapping
from dataclasses import fields
from pathlib import PurePath
from typing import Any

from iopl.cohort.option_parsing import Filter
from iopl.cohort.setup import EVERY_COLUMN, Setup
from iopl.policy import as_text
from iopl.report.trial_source import TrialSource
from iopl.settings import DESCRIPTIONS, Count, Settings

_FLAGS = {
    "kinds": "kind",
    "units": "unit",
    "value_labels": "value-label",
    "harms": "harm",
    "benefits": "benefit",
    "outcome_options": "outcome-option",
}
_ONE_AT_A_TIME = ("as_written", "join", "join_table", "labels")
"""Options whose values are not split at commas, and are repeated instead."""
_LINE = 88


def fit_arguments(setup: Setup, settings: Settings, source: TrialSource) -> list[list[str]]:
    """Each option with its value. Those left at their defaults are omitted, apart from the seed."""
    # The question comes first, and how columns are read and shown last.
    options = {f.name: getattr(setup, f.name) for f in sorted(fields(setup), key=lambda f: f.kw_only is True)}
    for name, value in (settings.changed() | {"seed": settings.seed}).items():
        kind = DESCRIPTIONS[name].kind
        options[name] = kind.keyword if value is None and isinstance(kind, Count) else value
    found = []
    given = {name: value for name, value in options.items() if value is not None}
    for name, value in {**source.file_options, **given}.items():
        flag = f"--{_FLAGS.get(name, name.replace('_', '-'))}"
        if value is True:
            found.append([flag])
        else:
            found += [[flag, text] for text in option_values(name, value)]
    return found


def fit_command(setup: Setup, settings: Settings, source: TrialSource) -> str:
    """For a POSIX shell, over as many lines as it needs."""
    file = source.file or "FILE"
    lines = [shlex.join(["iopl", "fit", f"./{file}" if file.startswith("-") else file])]
    for option in map(shlex.join, fit_arguments(setup, settings, source)):
        if len(lines[-1]) + len(option) < _LINE:
            lines[-1] += f" {option}"
        else:
            lines.append(f"  {option}")
    return " \\\n".join(lines)


def option_values(name: str, value: Any) -> Iterator[str]:
    """The value as it is typed, once for each time that the option is given."""
    if value is None or value is False or value in ("", (), []):
        return
    if isinstance(value, Mapping):
        for column, given in value.items():
            if isinstance(given, Mapping):
                yield from (f"{column}:{old}={new}" for old, new in given.items())
            elif name in ("harms", "benefits"):
                yield column if given is None else f"{column}={_text(given)}"
            elif given:
                yield _text(given) if column == EVERY_COLUMN else f"{column}={_text(given)}"
    elif name == "where" or name in _ONE_AT_A_TIME:
        yield from map(_text, value)
    else:
        yield _text(value)


def _text(value: Any) -> str:
    if isinstance(value, Filter):
        return f"{value.column}{value.relation}{_text(value.values)}"
    if isinstance(value, tuple | list):
        return ",".join(map(_text, value))
    if isinstance(value, PurePath):
        return value.name
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return value if isinstance(value, str) else as_text(value)
