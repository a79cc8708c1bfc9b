"""Holds words and figures to the numbers that `--json` prints, with none of IOPL's own code."""

import re

from tests.combinations.cases import POPULATION

NET = "counting harms and costs"

_NUMBER = r"[+−]?\d[\d,]*(?:\.\d+)?"
_UNIT = r"(?: in 100| days| weeks| (?:events )?per 100 \w+)?"
_INTERVAL = re.compile(rf"({_NUMBER}){_UNIT} \((?:95% interval )?({_NUMBER}) to ({_NUMBER})\)")
_ENDS = ("estimate", "low", "high")


def assert_states_question(case, text):
    lacking = [word for word in case.question_words if word not in text]
    assert not lacking, f"{lacking} is not named in: {text}"


def read(shown):
    return float(shown.replace("−", "-").replace(",", ""))


def assert_rounds_to(shown, value, slack=0.0):
    """`slack` allows for a `value` that was rounded itself."""
    decimals = len(shown.partition(".")[2])
    assert abs(read(shown) - value) <= 0.5001 * 10**-decimals + slack, f"{shown} is shown for {value}"


def assert_shows(case, text, label, estimate, difference=False):
    """The first interval after `label`, a regular expression, is `estimate` in the units of the screen.

    `estimate` may lack its ends. A value that is net of weights has no bounds.
    """
    labelled = re.search(label, text)
    assert labelled, f"No “{label}” in: {text}"
    shown = _INTERVAL.search(text, labelled.end())
    assert shown, f"No interval after “{label}” in: {text}"
    most = {"yes_no": 1, "time": case.setup.get("horizon")}.get(case.outcome)
    figures = dict(zip(_ENDS, shown.groups(), strict=True))
    for end, value in estimate.items():
        if most and not case.weighted:
            value = min(most, max(-most if difference else 0, value))
        assert_rounds_to(figures[end], case.factor * value)
    assert read(figures["low"]) <= read(figures["estimate"]) <= read(figures["high"])


def assert_shows_arms(case, text, numbers):
    """Each arm's value is on the scale of the verdict, which is named if it is not the outcome's own."""
    for arm in case.arm_names:
        assert_shows(case, text, f"Everyone (gets|on) {arm}", net_arm(case, numbers, arm))
    assert (NET in text) == case.is_net


def assert_shows_outcomes(case, text, numbers, has_rules):
    """The table of outcomes has each on every arm and under the rules, and under weights their net value."""
    _, found, table = text.partition("The outcomes side by side")
    assert bool(found) == bool(numbers["outcomes"])
    if not found:
        return
    arms = [*case.arm_names[1:], case.arm_names[0]]
    main = numbers["outcome"] | numbers["values"]
    rows = [
        (re.escape(each["label"]), each, [*(each["arms"][arm] for arm in arms), each["held_out"]])
        for each in (main, *numbers["outcomes"].values())
    ]
    if case.weighted:
        net = [*(net_arm(case, numbers, arm) for arm in arms), net_policy(case, numbers)]
        rows.append((f"All together, as {rows[0][0]}", main | {"is_net": True}, net))
    assert ("All together" in table) == bool(case.weighted)
    for label, outcome, values in rows:
        row = re.search(rf"{label}(, in 1,000| \(mean[^)]*\))? ({arms[0]} )?(?={_INTERVAL.pattern})", table)
        assert row, f"No row for “{label}” in: {table}"
        cells = _INTERVAL.findall(table, row.end())
        for cell, value in zip(cells, values if has_rules else values[:-1], strict=False):
            _assert_cell(dict(zip(_ENDS, cell, strict=True)), value, outcome)
        assert len(cells) >= len(arms) + has_rules


def _assert_cell(figures, estimate, outcome):
    factor = {"binary": 1000, "rate": 100}.get(outcome["kind"], 1)
    most = {"binary": 1, "survival": outcome["horizon"]}.get(outcome["kind"])
    for end, value in estimate.items():
        if most and not outcome.get("is_net"):
            value = min(most, max(0, value))
        assert_rounds_to(figures[end], factor * value)


def _shifted(estimate, by):
    return {end: estimate[end] + by for end in _ENDS}


def _half_width(estimate):
    return (estimate["high"] - estimate["low"]) / 2


def _sign(outcome):
    return 1 if outcome["better"] == "higher" else -1


def weighed(case, numbers, arm=None):
    """What the weights add to the main outcome on an arm, or else under the rules."""
    total = 0.0
    for each in numbers["outcomes"].values():
        value = each["arms"][arm] if arm else each["held_out"]
        total += case.sign * _sign(each) * (each["weight"] or 0) * value["estimate"]
    return total


def as_benefit(case, difference):
    low, high = sorted(case.sign * difference[end] for end in ("low", "high"))
    return {"estimate": case.sign * difference["estimate"], "low": low, "high": high}


def net_arm(case, numbers, arm):
    values = numbers["values"]["weighted_arms" if case.weighted else "arms"]
    return _shifted(values[arm], -case.sign * case.cost(arm))


def net_policy(case, numbers):
    """The first arm costs nothing, and the policy's difference from it is net."""
    control, value = case.arm_names[0], numbers["values"]["held_out"]
    lead = numbers["differences"]["policy_vs_arms"][control]
    net = net_arm(case, numbers, control)["estimate"] + lead["estimate"]
    if case.weighted:
        return {"estimate": net}  # The JSON does not hold its interval.
    return _shifted(value, net - value["estimate"])


def assert_differences_are_net(case, numbers):
    """Once the weights are counted, all that is left of a difference is what the rules' arms cost."""
    for arm, gross in numbers["values"]["arms"].items():
        net = gross["estimate"] + weighed(case, numbers, arm) - case.sign * case.cost(arm)
        assert abs(net_arm(case, numbers, arm)["estimate"] - net) < 1e-9
    value = numbers["values"]["held_out"]["estimate"] + weighed(case, numbers)
    costs = [
        case.sign * (value - net_arm(case, numbers, arm)["estimate"] - lead["estimate"])
        for arm, lead in numbers["differences"]["policy_vs_arms"].items()
    ]
    assert max(costs) - min(costs) < 1e-9
    assert -1e-9 < costs[0] < case.least_benefit + 1e-9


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
        difference = numbers["differences"]["treated_vs_control"]
        if case.weighted:
            difference = numbers["differences"]["weighted_vs_first_arm"][case.arm_names[1]]
        gain = as_benefit(case, difference)
        return not gain["low"] <= case.least_benefit <= gain["high"]
    values = {arm: as_benefit(case, net_arm(case, numbers, arm)) for arm in case.arm_names}
    own = values.pop(best)
    if all(own["low"] > other["high"] for other in values.values()):
        return True
    if any(own["estimate"] < other["high"] for other in values.values()):
        return False
    return None


def _worse_on(outcome, arm):
    """Whether `arm` is clearly behind another on a further outcome. None where the intervals cannot tell."""
    if len(outcome["arms"]) == 2:
        first, second = outcome["arms"]
        low, high = sorted(_sign(outcome) * outcome["vs_first_arm"][second][end] for end in ("low", "high"))
        return low > 0 if arm == first else high < 0
    own = outcome["arms"][arm]
    gaps = [
        (_sign(outcome) * (other["estimate"] - own["estimate"]), _half_width(own), _half_width(other))
        for other in outcome["arms"].values()
    ]
    if any(gap > first + second for gap, first, second in gaps):
        return True
    return None if any(gap > min(first, second) for gap, first, second in gaps) else False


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
    worse = {name: _worse_on(each, best) for name, each in numbers["outcomes"].items() if not each["weight"]}
    unopposed = not any(worse.values())

    def is_trade_off(arm, main, others):
        named = [name for name in worse if numbers["outcomes"][name]["label"] in others]
        return (
            (arm, main) == (best, numbers["outcome"]["label"])
            and clear is not False
            and named
            and all(worse[name] is not False for name in named)
            and all(name in named for name in worse if worse[name])
        )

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
        r"(\w+) did (?:better than|best of)": lambda arm: arm == best and clear is not False and unopposed,
        r"(\w+) gained enough": lambda arm: arm == best and clear and unopposed,
        r"(\w+) did not gain enough": lambda arm: arm != best and clear and unopposed,
        r"is a trade-off: (\w+) did better on (.*), but worse on (.*)": is_trade_off,
        r"no arm can be called better: the lead of (\w+) comes with more of the competing": lambda arm: (
            arm == best and clear is not False and worse.get("death", False) is not False
        ),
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
    if verdict == "tailoring_helps" or re.search(
        r"did (better than|best of|worse than)|is be(st|tter)", headline
    ):
        assert (NET in headline) == case.is_net
    if verdict == "tailoring_helps":
        assert all(each.word in numbers["sentence"].partition("not counting")[2] for each in case.shown)
    assert ("competing event (death)" in numbers["sentence"]) == (case.variant == "competing")
