"""The Data page's choices so far, as plain JSON: the options of `Setup.of`, and a few of the page's own."""

from typing import Any

from iopl.codec import to_plain
from iopl.cohort import suggest
from iopl.cohort.kinds import kind_of
from iopl.cohort.option_parsing import Filter
from iopl.cohort.outcomes import grades_of
from iopl.cohort.setup import Setup, unfinished_setup
from iopl.cohort.variables import Variables

Draft = dict[str, Any]
Path = tuple[str, ...]
"""An option, and for those that are mappings the keys within it."""

FILE, ARMS, OUTCOME, COVARIATES, CHECK = range(5)


def suggested(variables: Variables) -> Draft:
    draft: Draft = {"step": FILE, "columns": variables.names}
    sample = suggest.glimpse(variables)
    choose(draft, variables, ("treatment",), suggest.suggest_arm_column(sample))
    choose(draft, variables, ("outcome",), suggest.suggest_outcome(sample, draft.get("treatment")))
    return draft | {"suggested": [name for name in ("treatment", "outcome") if name in draft]}


def of_setup(variables: Variables, setup: Setup) -> Draft:
    """The finished draft that gives this set-up."""
    draft = {**to_plain(setup), "step": CHECK, "furthest": CHECK, "columns": variables.names}
    draft["filters"] = {str(number): _as_drafted(rule) for number, rule in enumerate(setup.where, 1)}
    column = variables.edited(setup).get(setup.outcome, "outcome")
    draft["kinds"].pop(column.name, None)
    if setup.event:
        return draft | {"outcome_kind": "time"}
    is_measured = setup.baseline or column.chosen_kind == "number"
    if events := setup.event_value or (not is_measured and suggest.suggest_events(column)):
        return draft | {"outcome_kind": "yes_no", "event_value": list(events)}
    if not is_measured and kind_of(column) == "ordered":
        draft["order"][column.name] = [column.text(i) for i in grades_of(column) or []]
        return draft | {"outcome_kind": "grades"}
    return draft | {"outcome_kind": "measurement"}


def _as_drafted(rule: Filter) -> dict[str, Any]:
    values = list(rule.values) if rule.relation in ("=", "!=") else float(rule.values[0])
    return {"column": rule.column, "relation": rule.relation, "values": values}


def as_setup(draft: Draft) -> Setup:
    options = {name: draft.get(name) for name in Setup.__dataclass_fields__}
    options["where"] = [rule for rule in filters(draft).values() if {"column", "values"} <= rule.keys()]
    options["horizon"] = options["horizon"] or None
    if draft.get("outcome_kind") == "measurement" and draft.get("outcome"):
        options["kinds"] = {**draft.get("kinds", {}), draft["outcome"]: "number"}
    return unfinished_setup(**options)


def filters(draft: Draft) -> dict[str, dict[str, Any]]:
    """By a number that stays with each filter when another is removed."""
    return draft.get("filters", {})


def read(draft: Draft, path: Path) -> Any:
    found: Any = draft
    for key in path:
        found = (found or {}).get(key)
    return found


def write(draft: Draft, path: Path, value: Any) -> None:
    """An empty value removes the entry, and any mapping that this leaves empty."""
    if len(path) > 1:
        inner = draft.get(path[0]) or {}
        write(inner, path[1:], value)
        value = inner
    if value is None or value in ("", [], {}):
        draft.pop(path[0], None)
    else:
        draft[path[0]] = value


def choose(draft: Draft, variables: Variables, path: Path, value: Any) -> None:
    """Make one choice, and renew those that depended on the old one."""
    option = path[0]
    if option in ("outcome", "outcome_kind") and draft.get("outcome_kind") == "grades":
        write(draft, ("order", draft["outcome"]), None)
    write(draft, path, value)
    draft["suggested"] = [name for name in draft.get("suggested", []) if name != option]
    if option == "step":
        draft["furthest"] = max(value, draft.get("furthest", FILE))
    elif option == "treatment":
        draft["treated"], draft["control"] = suggest.suggest_arms(variables[value]) if value else ([], [])
        _forget(draft, "treated_name", "control_name")
    elif option in ("treated", "control"):
        _forget(draft, f"{option}_name")
    elif option == "outcome":
        write(draft, ("outcome_kind",), value and suggest.suggest_outcome_kind(variables, variables[value]))
        _renew_outcome(draft, variables)
    elif option == "outcome_kind":
        _renew_outcome(draft, variables)
    elif option == "baseline":
        _forget(draft, "outcome_name")
    elif option == "event":
        _forget(draft, "event_value")
    elif option == "event_value":
        for event in value:
            settle(draft, draft.get("event") or draft["outcome"], event, None)
    elif option in ("covariates", "adjust_for"):
        other = "adjust_for" if option == "covariates" else "covariates"
        draft[other] = [name for name in draft.get(other, []) if name not in value]
        draft[option] = value  # Kept when empty, so that the suggestions are not offered again.
    elif option == "kinds":
        write(draft, ("order", path[1]), None)
    elif option == "filters" and path[-1] in ("column", "relation"):
        write(draft, (*path[:-1], "values"), None)


def settle(draft: Draft, column: str, value: str, answer: str | None) -> None:
    """Say what a doubtful value is: "missing", "genuine", another value, or (None) not yet known."""
    for option in ("missing", "genuine"):
        others = [each for each in read(draft, (option, column)) or [] if each != value]
        write(draft, (option, column), others + [value] * (answer == option))
    write(draft, ("replace", column, value), None if answer in ("missing", "genuine") else answer)


def settled(draft: Draft, column: str, value: str) -> str | None:
    listed = (option for option in ("missing", "genuine") if value in (read(draft, (option, column)) or []))
    return next(listed, read(draft, ("replace", column, value)))


def _renew_outcome(draft: Draft, variables: Variables) -> None:
    """The direction is asked again too, since it belonged to the old outcome."""
    _forget(draft, "better", "baseline", "event", "event_value", "horizon", "outcome_name")
    name, kind = draft.get("outcome"), draft.get("outcome_kind")
    if not name:
        return
    column = variables[name]
    if kind == "yes_no":
        draft["event_value"] = suggest.suggest_events(column)
    elif kind == "time":
        write(draft, ("event",), suggest.suggest_event_column(variables, name, draft.get("treatment")))
    elif kind == "grades" and len(column) <= suggest.MOST_GRADES:
        write(draft, ("order", name), [column.text(i) for i in grades_of(column) or []])


def _forget(draft: Draft, *options: str) -> None:
    for option in options:
        draft.pop(option, None)
