"""Holds words and figures to the numbers that `--json` prints, with none of IOPL's own code."""

import re

from tests.combinations.cases import POPULATION

NET = "counting harms and costs"

_NUMBER = r"[+−]?\d[\d,]*(?:\.\d+)?"
_INTERVAL = re.compile(rf"({_NUMBER})(?: in 100| days)? \((?:95% interval )?({_NUMBER}) to ({_NUMBER})\)")
_ENDS = ("estimate", "low", "high")


def assert_states_question(case, text):
    lacking = [word for word in case.question_words if word not in text]
    assert not lacking, f"{lacking} is not named in: {text}"


def assert_rounds_to(shown, value):
    decimals = len(shown.partition(".")[2])
    number = float(shown.replace("−", "-").replace(",", ""))
    assert abs(number - value) <= 0.5001 * 10**-decimals, f"{shown} is shown for {value}"


def assert_shows(case, text, label, estimate, difference=False):
    """The first interval after `label`, a regular expression, is `estimate` in the units of the screen."""
    labelled = re.search(label, text)
    assert labelled, f"No “{label}” in: {text}"
    shown = _INTERVAL.search(text, labelled.end())
    assert shown, f"No interval after “{label}” in: {text}"
    most = {"yes_no": 1, "time": case.setup.get("horizon")}.get(case.outcome)
    for figure, end in zip(shown.groups(), _ENDS, strict=True):
        value = estimate[end]
        if most:
            value = min(most, max(-most if difference else 0, value))
        assert_rounds_to(figure, case.factor * value)


def assert_shows_arms(case, text, numbers):
    """Each arm's value is on the scale of the verdict, which is named if it is not the outcome's own."""
    for arm in case.arm_names:
        assert_shows(case, text, f"Everyone (gets|on) {arm}", net_arm(case, numbers, arm))
    assert (NET in text) == bool(case.least_benefit)


def _shifted(estimate, by):
    return {end: estimate[end] + by for end in _ENDS}


def as_benefit(case, difference):
    low, high = sorted(case.sign * difference[end] for end in ("low", "high"))
    return {"estimate": case.sign * difference["estimate"], "low": low, "high": high}


def net_arm(case, numbers, arm):
    return _shifted(numbers["values"]["arms"][arm], -case.sign * case.cost(arm))


def net_policy(case, numbers):
    """The first arm costs nothing, and the policy's difference from it is net."""
    control, value = case.arm_names[0], numbers["values"]["held_out"]
    lead = numbers["differences"]["policy_vs_arms"][control]
    net = numbers["values"]["arms"][control]["estimate"] + lead["estimate"]
    return _shifted(value, net - value["estimate"])


def best_arm(case, numbers):
    return max(case.arm_names, key=lambda arm: case.sign * net_arm(case, numbers, arm)["estimate"])


def leads(case, numbers):
    """The rules' benefit over each way of not tailoring, by the words that name it."""
    differences = numbers["differences"]
    allowed = case.arm_names[:1] if case.budget else case.arm_names
    found = {f"giving everyone {arm}": differences["policy_vs_arms"][arm] for arm in allowed}
    if case.budget:
        found["at random"] = differences["policy_vs_random"]
    return {rival: as_benefit(case, difference) for rival, difference in found.items()}


def _best_is_clear(case, numbers):
    """None where the printed numbers cannot tell: beyond two arms they hold no difference between arms."""
    best = best_arm(case, numbers)
    if len(case.arm_names) == 2:
        gain = as_benefit(case, numbers["differences"]["treated_vs_control"])
        return not gain["low"] <= case.least_benefit <= gain["high"]
    values = {arm: as_benefit(case, net_arm(case, numbers, arm)) for arm in case.arm_names}
    own = values.pop(best)
    if all(own["low"] > other["high"] for other in values.values()):
        return True
    if any(own["estimate"] < other["high"] for other in values.values()):
        return False
    return None


def assert_answer_follows(case, numbers, costly_share):
    """The verdict and every claim of the headline follow from the numbers beside them.

    `costly_share` is the share of these patients to whom the rules give a costly arm.
    """
    headline, verdict = numbers["policy"]["headline"], numbers["verdict"]
    assert numbers["answer"] == f"{headline}. {numbers['sentence']}"
    has_rules, against = bool(numbers["policy"]["rules"]), leads(case, numbers)
    wins = has_rules and all(lead["low"] > 0 for lead in against.values())
    lost_to = [rival for rival, lead in against.items() if lead["high"] < 0]
    overspent = bool(case.budget) and costly_share > case.budget + 1e-9
    best, clear = best_arm(case, numbers), _best_is_clear(case, numbers)

    if verdict == "tailoring_helps":
        assert wins
    elif verdict == "single_arm_better":
        assert lost_to
    else:
        assert verdict == "not_shown"
        assert overspent or not wins
        assert not (has_rules and lost_to)

    # A headline must make one of these claims, so that new wording cannot pass unread.
    claims = {
        r"tailoring (?:by the rules )?helps": lambda: wins and verdict == "tailoring_helps",
        r"does not confirm": lambda: verdict == "not_shown",
        r"within the budget": lambda: case.budget and not overspent,
        r"exceed\w* the budget|budget is exceeded|over (?:the )?budget": lambda: overspent,
        r"rules did worse": lambda: has_rules and lost_to,
        r"rules did worse than (giving everyone \w+)": lambda rival: rival in lost_to,
        r"(\w+) did (?:better than|best of)": lambda arm: arm == best and clear is not False,
        r"(\w+) gained enough": lambda arm: arm == best and clear,
        r"(\w+) did not gain enough": lambda arm: arm != best and clear,
        r"does not settle": lambda: not clear,
        r"who should have it first": lambda: case.budget and best in case.costly_arms and not wins,
    }
    made = {pattern: found for pattern in claims if (found := re.search(pattern, headline, re.IGNORECASE))}
    assert made, f"No claim is recognised in “{headline}”"
    for pattern, found in made.items():
        assert claims[pattern](*found.groups()), f"“{headline}” contradicts {numbers['differences']}"

    assert ("observational" in headline) == (case.design == "observational")
    assert (POPULATION in headline) == case.filtered
    if wins and overspent:
        assert "budget" in headline
    if verdict == "tailoring_helps":
        assert (NET in headline) == bool(case.least_benefit)
