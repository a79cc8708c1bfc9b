"""Shortening an ordered list of rules without changing any patient's arm."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from iopl.policy.condition import Condition, Interval, Rule
from iopl.policy.policy import Policy

Rules = tuple[Rule, ...]


def tidied(policy: Policy, X: Any) -> Policy:
    """Drop each rule, condition and end of a range that makes no difference to the rows of `X`.

    Neighbouring rules that give the same arm can be read in any order, so the largest of them goes first.
    Rules that give different arms keep their order. The result has the `counts` of `X`.
    """
    matches = policy.match(X)
    everyone = np.ones(len(matches.held), dtype=bool)

    @cache
    def held(conditions: tuple[Condition, ...]) -> NDArray[np.bool_]:
        return held(conditions[:-1]) & matches.meets(conditions[-1])[0] if conditions else everyone

    def arms(rules: Rules, default: int) -> NDArray[np.int8]:
        given = np.full(len(everyone), default, dtype=np.int8)
        for rule in reversed(rules):
            given[held(rule.conditions)] = rule.arm
        return given

    rules, default = policy.rules, policy.default
    wanted = arms(rules, default)
    while shorter := next((s for s in _shorter(rules, default) if np.array_equal(arms(*s), wanted)), None):
        rules, default = shorter
    runs = (run for _, run in groupby(rules, lambda rule: rule.arm))
    rules = tuple(rule for run in runs for rule in sorted(run, key=lambda r: -held(r.conditions).sum()))
    return replace(policy, rules=rules, default=default).with_counts(X)


def _shorter(rules: Rules, default: int) -> Iterator[tuple[Rules, int]]:
    """Every list that is one step simpler, with its default arm. Whole rules go first, from the bottom."""
    for j in reversed(range(len(rules))):
        yield (*rules[:j], *rules[j + 1 :]), default
    for j, rule in enumerate(rules):
        for conditions in _looser(rule.conditions):
            if conditions:
                yield (*rules[:j], Rule(conditions, rule.arm), *rules[j + 1 :]), default
        if len(rule.conditions) <= 1:
            yield rules[:j], rule.arm


def _looser(conditions: tuple[Condition, ...]) -> Iterator[tuple[Condition, ...]]:
    for k, condition in enumerate(conditions):
        before, after = conditions[:k], conditions[k + 1 :]
        yield (*before, *after)
        if isinstance(condition, Interval) and None not in (condition.low, condition.high):
            yield (*before, replace(condition, low=None, includes_low=False), *after)
            yield (*before, replace(condition, high=None, includes_high=True), *after)
