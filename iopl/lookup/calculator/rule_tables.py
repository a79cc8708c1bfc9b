"""The rules as rules.js walks them, with every sentence that they can lead to."""

from bisect import bisect_left
from typing import Any

from iopl.lookup.calculator.fields import stretch_probes
from iopl.lookup.whatif import PatientAnswer, WhatIf
from iopl.lookup.wording import reasons
from iopl.policy import Arm, Policy
from iopl.policy.boxes import MISSING, UNSEEN


def rule_tables(policy: Policy) -> dict[str, Any]:
    """There is an axis for each of the first fields, which are the rules' own."""
    what_if, default = WhatIf(policy, {}), policy.arms[policy.default]
    aim = "decide" if policy.stance.recommends else "follow the rules"
    return {
        "axes": [_axis_table(what_if, k) for k in range(len(what_if.axes))],
        "branchArms": policy.branch_arms,
        "gives": [_gives(policy, arm) for arm in policy.arms],
        "asks": f"To {aim}, enter {{wanted}}.",
        "manyWanted": "the values marked “needed”",
        "undecided": reasons(policy, PatientAnswer(None, (), (), False))[0],
        "byDefault": reasons(policy, PatientAnswer(default, (), (), True))[0],
        "byEveryPath": reasons(policy, PatientAnswer(default, (), (), False))[0],
        "byRule": [
            reasons(policy, PatientAnswer(default, (j + 1,), (), False))[0] for j in range(len(policy.rules))
        ],
        "steps": {
            "taken": "Applies",
            "fails": "Does not apply",
            "open": "May apply",
            "passed": "Not reached",
        },
    }


def _axis_table(what_if: WhatIf, k: int) -> dict[str, Any]:
    axis = what_if.axes[k]

    def standing(bit: int) -> str:
        # As text, because a mask may have more bits than a JavaScript number.
        return hex(what_if.standing(k, bit))

    probes = list(range(len(axis.probes)))
    if axis.column.kind == "number":
        probes = [bisect_left(axis.probes, value) for value in stretch_probes(axis.cuts)]
    return {
        "cuts": axis.cuts,
        "recorded": [standing(4 << probe) for probe in probes] or [standing(UNSEEN)],
        "missing": standing(MISSING) if axis.column.optional else None,
        "unseen": standing(UNSEEN),
    }


def _gives(policy: Policy, arm: Arm) -> str:
    if policy.stance.recommends and not policy.rules:
        # It stands over one patient's values, however odd, where "Give everyone" would read as an order.
        return f"There is no rule: overall, the trial favours {arm.title}."
    return f"{policy.stance.gives(arm)}."
