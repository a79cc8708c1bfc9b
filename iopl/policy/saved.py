"""The policy file. docs/formats.md describes it; a change to it needs a new version and a migration."""

import math
from dataclasses import asdict
from typing import Any

from iopl.errors import InputError
from iopl.policy.column import Column
from iopl.policy.condition import Categories, Condition, Interval, Rule
from iopl.policy.policy import Arm, Policy, Provenance

FORMAT = "iopl-policy"
VERSION = 1


def write(policy: Policy) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": VERSION,
        "treated": asdict(policy.treated),
        "control": asdict(policy.control),
        "inner": policy.inner,
        "rules": [{"conditions": [_write_condition(c) for c in rule.conditions]} for rule in policy.rules],
        "counts": list(policy.counts),
        "columns": [{**asdict(column), "levels": list(column.levels)} for column in policy.columns],
        "provenance": asdict(policy.provenance),
    }


def _write_condition(condition: Condition) -> dict[str, Any]:
    if isinstance(condition, Categories):
        return {**asdict(condition), "values": list(condition.values)}
    return asdict(condition)


def read(saved: Any) -> Policy:
    if not isinstance(saved, dict) or saved.get("format") != FORMAT:
        raise InputError("This is not an IOPL policy file. Choose the JSON file that IOPL saved.", "policy")
    version = saved.get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"This policy was saved by a newer IOPL (format {version}; this one reads up to {VERSION}). "
            "Upgrade IOPL to open it.",
            "policy",
        )
    try:
        _require(version == VERSION, "its version is not a known one")
        return _read_policy(saved)
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(
            f"This policy file is damaged: {cause}. Save it again from its analysis.", "policy"
        ) from error


def _read_policy(saved: dict[str, Any]) -> Policy:
    columns = {column.name: column for column in map(_read_column, saved["columns"])}
    rules = tuple(
        Rule(tuple(_read_condition(c, columns) for c in rule["conditions"])) for rule in saved["rules"]
    )
    treated, control = Arm(**saved["treated"]), Arm(**saved["control"])
    provenance = Provenance(**saved["provenance"])
    counts = tuple(map(int, saved["counts"]))
    _require(saved["inner"] in ("treated", "control"), "it does not say which arm the rules give")
    _require(
        _all_text(
            treated.name,
            control.name,
            provenance.question,
            provenance.verdict,
            provenance.sentence,
            provenance.origin,
        ),
        "a name is not text",
    )
    _require(
        all(isinstance(arm.value, str | int | float) for arm in (treated, control)), "an arm has no value"
    )
    _require(len(counts) in (0, len(rules) + 1), "its patient counts do not match its rules")
    policy = Policy(rules, tuple(columns.values()), (control, treated), 0, counts, provenance)
    return policy.with_inner(saved["inner"])


def _read_column(saved: dict[str, Any]) -> Column:
    column = Column(**{**saved, "levels": tuple(saved["levels"])})
    texts = (column.name, column.label, column.unit, *column.levels, *column.level_labels.values())
    _require(_all_text(*texts, *filter(None, column.recode.values())), "a name is not text")
    _require(column.kind in ("number", "ordered", "category"), f"“{column.name}” is of an unknown kind")
    _require(_all_numbers(column.low, column.high), f"the range of “{column.name}” is not numbers")
    return column


def _read_condition(saved: dict[str, Any], columns: dict[str, Column]) -> Condition:
    column = columns[saved["column"]]
    flags = [saved.get(key, False) for key in ("missing", "includes_low", "includes_high", "only_missing")]
    _require(all(isinstance(flag, bool) for flag in flags), f"a condition on “{column.name}” is unclear")
    if column.kind == "number":
        interval = Interval(**saved)
        _require(_all_numbers(interval.low, interval.high), f"a cut-off on “{column.name}” is not a number")
        return interval
    categories = Categories(**{**saved, "values": tuple(saved["values"])})
    _require(
        set(categories.values) <= set(column.levels), f"a rule names a category that “{column.name}” lacks"
    )
    return categories


def _all_text(*values: Any) -> bool:
    return all(isinstance(value, str) for value in values)


def _all_numbers(*values: Any) -> bool:
    return all(v is None or (isinstance(v, int | float) and math.isfinite(v)) for v in values)


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise ValueError(otherwise)
