"""The policy file. A change to it needs a new version, and earlier versions stay readable.

Version 1 holds a union of rules for two arms, and is written whenever it can be, so that the first release
opens it. That release refuses unknown keys in `provenance`, so later facts are kept at the top level.
Version 2 holds any ordered list. An arm is named by its value; by hand, its name will do.
"""

import json
import math
from collections.abc import Collection
from copy import deepcopy
from difflib import get_close_matches
from typing import Any

from iopl.errors import InputError
from iopl.phrases import quoted
from iopl.policy.arm import MOST_ARMS, Arm
from iopl.policy.column import Column, as_text
from iopl.policy.condition import Categories, Condition, Interval, Rule
from iopl.policy.outcome_model.model import OutcomeModel
from iopl.policy.outcome_model.saved import MODEL_VERSION, read_model, write_model
from iopl.policy.provenance import Provenance
from iopl.policy.rule_list import RuleList
from iopl.stored_keys import stored_keys

FORMAT = "iopl-policy"
VERSION = 2
_PROVENANCE = ("question", "verdict", "sentence", "origin")
_FLAGS = ("missing", "includes_low", "includes_high", "only_missing")
_KINDS = {dict: "an object in { }", list: "a list in [ ]", str: "text", bool: "true or false"}


def write_policy(policy: RuleList) -> dict[str, Any]:
    arms, about = policy.arms, policy.provenance
    rules = [{"conditions": [_write_condition(c) for c in rule.conditions]} for rule in policy.rules]
    if policy.is_union:
        inner = "control" if policy.default else "treated"
        head = {"version": 1, "treated": _keyed(arms[1]), "control": _keyed(arms[0]), "inner": inner}
    else:
        head = {"version": 2, "arms": [_keyed(arm) for arm in arms], "default": arms[policy.default].value}
        rules = [{"arm": arms[r.arm].value, **saved} for r, saved in zip(policy.rules, rules, strict=True)]
    later = {
        "headline": about.headline or None,
        "details": about.details or None,
        "better_arm": None if about.better_arm is None else arms[about.better_arm].value,
        "outcome": dict(about.outcome) or None,
        "training": dict(about.training) or None,
        "model": _write_model(policy),
    }
    return {
        "format": FORMAT,
        **head,
        "rules": rules,
        "counts": list(policy.counts),
        "columns": [_write_column(column) for column in policy.columns],
        "provenance": {key: str(getattr(about, key)) for key in _PROVENANCE},
        **{key: value for key, value in later.items() if value is not None},
    }


def _keyed(value: Any) -> dict[str, Any]:
    return {key: deepcopy(getattr(value, field)) for field, key in stored_keys(type(value)).items()}


def _write_model(policy: RuleList) -> dict[str, Any] | None:
    if policy.model is None:
        return None
    return {"arms": [arm.value for arm in policy.arms], **write_model(policy.model, _write_column)}


def _write_column(column: Column) -> dict[str, Any]:
    return {**_keyed(column), "levels": list(column.levels)}


def _write_condition(condition: Condition) -> dict[str, Any]:
    if isinstance(condition, Categories):
        return {**_keyed(condition), "values": list(condition.values)}
    return _keyed(condition)


def parse_json(content: bytes | str) -> Any:
    """None if it is not JSON. A slip in what is plainly a policy file is pointed to."""
    try:
        return json.loads(content)
    except json.JSONDecodeError as error:
        if FORMAT in error.doc:
            raise _damaged(f"its JSON breaks off at line {error.lineno}, character {error.colno}") from error
    except (ValueError, RecursionError):
        pass
    return None


def read_policy(saved: Any) -> RuleList:
    if not isinstance(saved, dict) or saved.get("format") != FORMAT:
        by_hand = isinstance(saved, dict) and "rules" in saved
        remedy = (
            f'It needs the line "format": "{FORMAT}".' if by_hand else "Choose the JSON file that IOPL saved."
        )
        raise InputError(f"This is not an IOPL policy file. {remedy}", "policy")
    version = saved.get("version", 2 if "arms" in saved else 1)
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"This policy was saved by a newer IOPL (format {version}; this one reads up to {VERSION}). "
            "Upgrade IOPL to open it.",
            "policy",
        )
    _require(version in (1, 2), "its version is not a known one")
    listed = [_expect(rule, dict, "each rule") for rule in _get(saved, "rules", list, "the file")]
    arms, branch_arms = (_read_union if version == 1 else _read_ordered)(saved, listed)
    columns = {c.name: c for c in map(_read_column, _get(saved, "columns", list, "the file", []))}
    rules = tuple(
        Rule(_read_conditions(rule, f"rule {j + 1}", columns, "columns" in saved), branch_arms[j])
        for j, rule in enumerate(listed)
    )
    counts = _get(saved, "counts", list, "the file", [])
    _require(
        len(counts) in (0, len(rules) + 1) and all(map(_is_number, counts)),
        "its patient counts do not match its rules",
    )
    provenance = _read_provenance(saved, arms)
    model = _read_model(saved.get("model"), arms)
    return RuleList(
        rules, (*columns.values(),), arms, branch_arms[-1], (*map(int, counts),), provenance, model
    )


def _read_model(saved: Any, arms: tuple[Arm, ...]) -> OutcomeModel | None:
    if saved is None:
        return None
    version = _expect(saved, dict, "“model”").get("version")
    if isinstance(version, int) and version > MODEL_VERSION:
        raise InputError(
            "This policy's outcome model was saved by a newer IOPL. Upgrade IOPL to open it.", "policy"
        )
    unreadable = "its “model” cannot be read. The rules work without that key, which can be deleted"
    try:
        model = read_model(saved, _read_column)
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise _damaged(unreadable) from error
    # Rules may be changed by hand. Arms that were changed too must not be given each other's outcomes.
    return model if saved.get("arms") == [arm.value for arm in arms] else None


def _read_union(saved: dict[str, Any], rules: list[dict[str, Any]]) -> tuple[tuple[Arm, ...], list[int]]:
    _require(
        not any("arm" in rule for rule in rules),
        "rules that name their own “arm” need version 2, with “arms” and “default”",
    )
    arms = tuple(_read_arm(_get(saved, key, object, "the file")) for key in ("control", "treated"))
    _require(
        saved.get("inner") in ("treated", "control"),
        "it does not say which arm the rules give: “inner” must be “treated” or “control”",
    )
    inner = int(saved["inner"] == "treated")
    return arms, [*[inner] * len(rules), 1 - inner]


def _read_ordered(saved: dict[str, Any], rules: list[dict[str, Any]]) -> tuple[tuple[Arm, ...], list[int]]:
    arms = tuple(map(_read_arm, _get(saved, "arms", list, "the file")))
    _require(2 <= len(arms) <= MOST_ARMS, f"“arms” must list 2 to {MOST_ARMS} arms, and has {len(arms)}")
    _require(len({arm.value for arm in arms}) == len(arms), "two of its arms have the same value")
    named = [(_get(rule, "arm", object, f"rule {j}"), f"rule {j}") for j, rule in enumerate(rules, 1)]
    named.append((_get(saved, "default", object, "the file"), "“default”"))
    return arms, [_find_arm(arms, wanted, where) for wanted, where in named]


def _read_arm(saved: Any) -> Arm:
    saved = saved if isinstance(saved, dict) else {"value": saved}
    _only(saved, ("value", "name"), "an arm")
    value = saved.get("value", saved.get("name"))
    _require(isinstance(value, str | bool) or _is_number(value), "an arm has no value")
    return Arm(value, _get(saved, "name", str, "an arm", as_text(value)))


def _find_arm(arms: tuple[Arm, ...], wanted: Any, where: str) -> int:
    for known in ([arm.value for arm in arms], [arm.name for arm in arms]):
        if wanted in known:
            return known.index(wanted)
    values = quoted([as_text(arm.value) for arm in arms])
    raise _damaged(f"{where} names the arm “{wanted}”, but the arms are {values}")


def _read_provenance(saved: dict[str, Any], arms: tuple[Arm, ...]) -> Provenance:
    about = _get(saved, "provenance", dict, "the file", {})
    _only(about, _PROVENANCE, "“provenance”")
    texts = {key: _get(about, key, str, "“provenance”", getattr(Provenance, key)) for key in _PROVENANCE}
    better = saved.get("better_arm")
    return Provenance(
        **texts,
        headline=_get(saved, "headline", str, "the file", ""),
        details=_get(saved, "details", str, "the file", ""),
        training=_get(saved, "training", dict, "the file", {}),
        better_arm=None if better is None else _find_arm(arms, better, "“better_arm”"),
        outcome=_get(saved, "outcome", dict, "the file", {}),
    )


def _read_column(saved: Any) -> Column:
    saved = {"name": saved} if isinstance(saved, str) else _expect(saved, dict, "each column")
    name = _get(saved, "name", str, "a column")
    where = f"the column “{name}”"
    _only(saved, stored_keys(Column).values(), where)
    levels = _codes(_get(saved, "levels", list, where, []), where)
    kind = saved.get("kind", "category" if levels else "number")
    _require(
        kind in ("number", "ordered", "category"), f"“{name}” must be of kind number, ordered or category"
    )
    _require(_are_ends(saved), f"the range of “{name}” is not numbers")
    labels, recode = (_get(saved, key, dict, where, {}) for key in ("level_labels", "recode"))
    for text in (*labels.values(), *(new for new in recode.values() if new is not None)):
        _expect(text, str, f"each label and recode of “{name}”")
    return Column(
        name,
        kind,
        label=_get(saved, "label", str, where, ""),
        unit=_get(saved, "unit", str, where, ""),
        levels=levels,
        level_labels=labels,
        low=saved.get("low"),
        high=saved.get("high"),
        optional=_get(saved, "optional", bool, where, False),
        recode=recode,
    )


def _read_conditions(
    rule: dict[str, Any], where: str, columns: dict[str, Column], all_listed: bool
) -> tuple[Condition, ...]:
    """A file with no "columns" may still use numbers. Their columns are added to `columns`."""
    conditions = []
    for saved in _get(rule, "conditions", list, where):
        name = _get(_expect(saved, dict, "each condition"), "column", str, f"a condition of {where}")
        if not all_listed and "values" not in saved:
            columns.setdefault(name, Column(name))
        need = ", with all its “levels”" if "values" in saved else ""
        _require(name in columns, f"{where} uses “{name}”, which must be listed in “columns”{need}")
        conditions.append(_read_condition(saved, columns[name], f"{where}'s condition on “{name}”"))
    return tuple(conditions)


def _read_condition(saved: dict[str, Any], column: Column, where: str) -> Condition:
    flags = {key: _expect(saved[key], bool, f"“{key}” in {where}") for key in _FLAGS if key in saved}
    if column.kind == "number":
        _only(saved, ("column", "low", "high", *_FLAGS), f"{where}, a number,")
        _require(_are_ends(saved), f"a cut-off in {where} is not a number")
        return Interval(column.name, saved.get("low"), saved.get("high"), **flags)
    _only(saved, ("column", "values", "missing"), f"{where}, a category,")
    values = _codes(_get(saved, "values", list, where), where)
    if unknown := [value for value in values if value not in column.levels]:
        raise _damaged(
            f"{where} names the category {quoted(unknown)}; its levels are {quoted(column.levels)}"
        )
    return Categories(column.name, values, **flags)


def _codes(values: list[Any], where: str) -> tuple[str, ...]:
    _require(all(isinstance(v, str | int | float) for v in values), f"a category in {where} is not text")
    return tuple(value if isinstance(value, str) else as_text(value) for value in values)


def _get(saved: dict[str, Any], key: str, kind: type, where: str, default: Any = None) -> Any:
    """A key with no `default` is required."""
    if saved.get(key) is not None:
        return _expect(saved[key], kind, f"“{key}” in {where}")
    if default is None:
        near = get_close_matches(key, [str(other) for other in saved if other != key], 1, 0.75)
        raise _damaged(f"“{key}” is missing from {where}" + (f", which has “{near[0]}”" if near else ""))
    return default


def _expect(value: Any, kind: type, what: str) -> Any:
    if not isinstance(value, kind):
        raise _damaged(f"{what} must be {_KINDS[kind]}")
    return value


def _only(saved: dict[str, Any], known: Collection[str], where: str) -> None:
    if unknown := [str(key) for key in saved if key not in known]:
        raise _damaged(f"{where} has {quoted(unknown)}, but takes only {quoted([*known], most=10)}")


def _is_number(value: Any) -> bool:
    if isinstance(value, int):
        return not isinstance(value, bool) and abs(value) < 1e300
    return isinstance(value, float) and math.isfinite(value)


def _are_ends(saved: dict[str, Any]) -> bool:
    return all(saved.get(key) is None or _is_number(saved[key]) for key in ("low", "high"))


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise _damaged(otherwise)


def _damaged(cause: str) -> InputError:
    return InputError(
        f"This policy file is damaged: {cause}. Correct that, or save it again from its analysis.", "policy"
    )
