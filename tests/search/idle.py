"""Finds the idle parts of a policy by taking each away in turn."""

from dataclasses import replace

from iopl.policy import Interval


def idle_parts(policy, X):
    """The rules left by dropping one rule, condition or cut-off, wherever that changes nobody's arm."""
    assigned, shorter = policy.assign(X), []
    for k, rule in enumerate(policy.rules):
        others = policy.rules[:k] + policy.rules[k + 1 :]
        shorter.append(others)
        for c in rule.conditions:
            rest = tuple(other for other in rule.conditions if other is not c)
            shorter.append((*others, replace(rule, conditions=rest)))
            if isinstance(c, Interval) and None not in (c.low, c.high):
                ends = replace(c, low=None), replace(c, high=None)
                shorter += [(*others, replace(rule, conditions=(*rest, end))) for end in ends]
    return [rules for rules in shorter if (replace(policy, rules=rules).assign(X) == assigned).all()]
