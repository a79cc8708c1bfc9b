"""The Data page's choices so far, as plain JSON: the options of `Setup.of`, and a few of the page's own."""

import re
from collections.abc import Mapping
from typing import Any

from iopl.codec import to_plain
from iopl.cohort.guessing import suggest
from iopl.cohort.guessing.follow_up import start_and_stop, suggest_exposure
from iopl.cohort.kinds import kind_of
from iopl.cohort.option_parsing import Filter
from iopl.cohort.outcomes.dates import holds_dates
from iopl.cohort.outcomes.measure import grades_of
from iopl.cohort.outcomes.values import unknown_values, without_unknown
from iopl.cohort.setup import OUTCOME_OPTIONS, Setup, unfinished_setup
from iopl.cohort.suspect_values import doubts_in
from iopl.cohort.variable import Variable
from iopl.cohort.variables import Variables
from iopl.cohort.vocabulary import means_death
from iopl.policy import MOST_ARMS
from iopl.ui.pages.data import further_draft

Draft = dict[str, Any]
Path = tuple[str, ...]
"""An option, and for those that are mappings the keys within it."""

FILE, ARMS, OUTCOME, COVARIATES, CHECK = range(5)
OVER_TIME = ("time", "count")
"""The kinds of outcome for which a patient's rows from start to stop are joined."""
_START = re.compile(r"rand|start|enrol|entry|incl|base|admis|index|trtsdt|begin", re.IGNORECASE)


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
    edited = variables.edited(setup)
    draft |= _drafted_arms(edited.get(setup.treatment, "treatment"), setup)
    draft |= _drafted_kind(draft, edited, setup)
    for option in ("harms", "benefits", "outcome_options"):
        del draft[option]
    add_further(draft, edited, setup)
    return draft


def add_further(draft: Draft, edited: Variables, setup: Setup) -> None:
    """Add the set-up's harms and benefits, whose weights are taken to be for the draft's main outcome."""
    options = {edited.name_of(name, "outcome_options"): own for name, own in setup.outcome_options.items()}
    for role, chosen in (("harms", setup.harms), ("benefits", setup.benefits)):
        for wanted, weight in chosen.items():
            name = edited.name_of(wanted, role)
            own = setup.for_outcome(name, is_harm=role == "harms", options=options.get(name, {}))
            entry = {key: value for key, value in to_plain(own).items() if key in OUTCOME_OPTIONS and value}
            entry |= {"outcome": name, "role": role, **_drafted_kind(draft, edited, own)}
            further_draft.set_weight(draft, further_draft.add(draft, entry), weight)


def _drafted_kind(draft: Draft, edited: Variables, setup: Setup) -> Draft:
    """The kind of the set-up's outcome, with its events. The draft's edits of the column are made to suit."""
    column = edited.get(setup.outcome, "outcome")
    write(draft, ("kinds", column.name), None)
    if setup.event:
        return {"outcome_kind": "time"}
    if setup.exposure:
        return {"outcome_kind": "count"}
    if setup.censored_value:
        return {"outcome_kind": "yes_no"}
    is_measured = setup.baseline or column.chosen_kind == "number"
    if events := setup.event_value or (
        not is_measured and suggest.suggest_events(without_unknown(column)[0])
    ):
        return {"outcome_kind": "yes_no", "event_value": list(events)}
    if not is_measured and kind_of(column) == "ordered":
        write(draft, ("order", column.name), [column.text(i) for i in grades_of(column) or []])
        return {"outcome_kind": "grades"}
    return {"outcome_kind": "measurement"}


def _drafted_arms(column: Variable, setup: Setup) -> Draft:
    """The arms as the page holds them: a list of treatments and a control, however many there are."""
    if not setup.arms:
        return {"separate": len(setup.treated) == len(setup.control) == 1}
    reference, *others = (column.text(i) for i in column.positions(setup.arms, "arms"))
    return {"arms": [], "control": [reference], "treated": others, "separate": True}


def _as_drafted(rule: Filter) -> dict[str, Any]:
    values = list(rule.values) if rule.relation in ("=", "!=") else float(rule.values[0])
    return {"column": rule.column, "relation": rule.relation, "values": values}


def as_setup(draft: Draft) -> Setup:
    options = {name: draft.get(name) for name in Setup.__dataclass_fields__}
    options["where"] = [rule for rule in filters(draft).values() if {"column", "values"} <= rule.keys()]
    arms = [*draft.get("control", []), *draft.get("treated", [])]
    if draft.get("separate") and len(arms) > 2 and draft.get("control"):
        options |= {"arms": arms, **dict.fromkeys(("treated", "control", "treated_name", "control_name"))}
    options["horizon"] = options["horizon"] or None
    for each in (draft, *further_draft.entries(draft).values()):
        if each.get("outcome_kind") == "measurement" and each.get("outcome"):
            options["kinds"] = {**(options["kinds"] or {}), each["outcome"]: "number"}
    for option in ("covariates", "adjust_for"):
        options[option] = [name for name in draft.get(option, []) if name not in further_draft.columns(draft)]
    return unfinished_setup(**options | further_draft.setup_options(draft))


def filters(draft: Draft) -> dict[str, dict[str, Any]]:
    """The filters, each under a number that it keeps when another is removed."""
    return draft.get("filters", {})


def add_filter(draft: Draft, column: str | None = None, value: str | None = None) -> None:
    number = str(max(map(int, filters(draft)), default=0) + 1)
    chosen = {"column": column, "values": [value]} if column and value else {}
    write(draft, ("filters", number), {"relation": "=", **chosen})


def choose_every_arm(draft: Draft, column: Variable) -> None:
    reference = next(
        iter(draft.get("control") or [v for v in column.texts if v not in draft.get("treated", [])])
    )
    draft |= {
        "control": [reference],
        "treated": [v for v in column.texts if v != reference],
        "separate": True,
    }


def take_value(draft: Draft, column: str, value: str, doubtful: bool, how: str) -> None:
    """Say how one value of the outcome is taken. A `doubtful` one would otherwise be read as unknown."""
    _settle_as_taken(draft, column, value, doubtful, how)
    option, listed = (
        ("censored_value", "no event") if draft.get("censored_value") else ("event_value", "event")
    )
    if how == "no event" and not draft.get(option):
        option, listed = "censored_value", how  # The first answer may well be which value is not the event.
    _set_listed(draft, (option,), value, how == listed)


def take_ending(
    draft: Draft, column: Variable, shown: Mapping[str, str | None], value: str, doubtful: bool, how: str
) -> None:
    """Like `take_value`, for an ending of follow-up. `shown` is how the page had each one, if it had."""
    _settle_as_taken(draft, column.name, value, doubtful, how)
    taken = {**shown, value: how}
    events, censored, competing = (
        [each for each in taken if taken[each] == wanted] for wanted in ("event", "no event", "competing")
    )
    # A death is censored only if it is named so, and then all that is not named is an event.
    censors_death = any(means_death(column.shown(i)) for each in censored for i in column.find(each))
    names_events = bool(events) and not censors_death
    write(draft, ("event_value",), events if names_events else None)
    write(draft, ("censored_value",), None if names_events else censored)
    write(draft, ("competing_value",), competing)


def _settle_as_taken(draft: Draft, column: str, value: str, doubtful: bool, how: str) -> None:
    if how == "unknown":
        settle(draft, column, value, "missing")
    else:
        settle(draft, column, value, "genuine" if doubtful else None)


def _set_listed(draft: Draft, path: Path, value: str, is_listed: bool) -> None:
    values = [each for each in read(draft, path) or [] if each != value]
    if is_listed:
        values.append(value)
    write(draft, path, values)


def read(draft: Draft, path: Path) -> Any:
    found: Any = draft
    for key in path:
        found = (found or {}).get(key)
    return found


def write(draft: Draft, path: Path, value: Any) -> None:
    """Store a value. An empty one removes the entry, and any mapping that this leaves empty."""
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
        _renew_arms(draft, variables[value] if value else None)
    elif option in ("treated", "control"):
        _forget(draft, f"{option}_name")
        other = "control" if option == "treated" else "treated"
        if len(draft.get(other, [])) > 1:  # An arm moves across, as long as one is left behind.
            write(draft, (other,), [arm for arm in draft[other] if arm not in value])
    elif option == "visit":
        _forget(draft, "outcome_visit", "baseline_visit", "repeats")
        if draft.get("baseline") == draft.get("outcome"):
            _forget(draft, "baseline")
    elif option == "baseline_visit" and value == draft.get("outcome_visit"):
        _forget(draft, "outcome_visit")
    elif option == "start":
        _forget(draft, "date_order")
    elif option == "outcome":
        write(draft, ("outcome_kind",), value and _likely_kind(variables, variables[value]))
        _renew_outcome(draft, variables)
    elif option == "outcome_kind":
        _renew_outcome(draft, variables)
    elif option == "baseline":
        _forget(draft, "outcome_name")
    elif option == "event":
        _forget(draft, "event_value", "censored_value", "competing_value")
    elif option == "exposure":
        _renew_start_of_rows(draft, variables)
    elif option in ("event_value", "censored_value"):
        _forget(draft, "censored_value" if option == "event_value" else "event_value")
        for event in value:
            _set_listed(draft, ("competing_value",), event, False)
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
        _set_listed(draft, (option, column), value, answer == option)
    write(draft, ("replace", column, value), None if answer in ("missing", "genuine") else answer)


def settled(draft: Draft, column: str, value: str) -> str | None:
    listed = (option for option in ("missing", "genuine") if value in (read(draft, (option, column)) or []))
    return next(listed, read(draft, ("replace", column, value)))


def _renew_arms(draft: Draft, column: Variable | None) -> None:
    """Suggest the arms of a new column. Where the control is evident, all others are compared with it."""
    _forget(draft, "treated_name", "control_name")
    draft["treated"], draft["control"] = ([], []) if column is None else suggest.suggest_arms(column)
    draft["separate"] = True
    if column is not None and draft["control"] and len(column) <= MOST_ARMS and column.counts.min() >= 10:
        choose_every_arm(draft, column)


def _likely_kind(variables: Variables, column: Variable) -> str:
    if holds_dates(column) and (not column.is_numeric or _likely_start(variables, column.name)):
        return "time"
    return suggest.suggest_outcome_kind(variables, _without_doubts(column))


def _without_doubts(column: Variable) -> Variable:
    known = without_unknown(column)[0]
    return known.recoded({doubt.value: None for doubt in doubts_in(known) if doubt.kind == "code"})


def _likely_start(variables: Variables, end: str) -> str | None:
    named = (name for name in variables.names if name != end and _START.search(variables[name].wording))
    return next((name for name in named if holds_dates(variables[name])), None)


def _renew_outcome(draft: Draft, variables: Variables) -> None:
    """Forget what was said of the old outcome, its direction included, and suggest anew."""
    _forget(draft, "better", "baseline", "event", "event_value", "censored_value", "horizon", "outcome_name")
    _forget(draft, "start", "date_order", "competing_value", "exposure")
    name, kind = draft.get("outcome"), draft.get("outcome_kind")
    if not name:
        return
    column = variables[name]
    if kind == "yes_no":
        draft["event_value"] = suggest.suggest_events(_without_doubts(column))
        # Beside two values, a code such as 9 starts out as unknown, and not as "no event".
        for doubt in doubts_in(without_unknown(column)[0]):
            if doubt.kind == "code" and not settled(draft, name, doubt.value):
                settle(draft, name, doubt.value, "missing")
    elif kind == "time":
        write(draft, ("start",), _likely_start(variables, name) if holds_dates(column) else None)
        write(draft, ("event",), suggest.suggest_event_column(variables, name, draft.get("treatment")))
    elif kind == "count":
        write(draft, ("exposure",), suggest_exposure(variables, name))
        _renew_start_of_rows(draft, variables)
    elif kind == "grades" and len(column) <= suggest.MOST_GRADES:
        write(draft, ("order", name), [column.text(i) for i in grades_of(column) or []])
    if kind != "yes_no":
        for i in unknown_values(column):
            if not settled(draft, name, column.text(i)):
                settle(draft, name, column.text(i), "missing")


def _renew_start_of_rows(draft: Draft, variables: Variables) -> None:
    """Where a count's time at risk is the stop of each row, it runs from the row's start."""
    start, stop = start_and_stop(variables) or (None, None)
    write(draft, ("start",), start if stop == draft.get("exposure") else None)


def _forget(draft: Draft, *options: str) -> None:
    for option in options:
        draft.pop(option, None)
