"""Whichever search a shown policy came from, it says nothing that its patients do not call for."""

from dataclasses import replace

import numpy as np
import pytest

from iopl.policy import Categories, Interval
from tests.trials import analyze, planted_trial


def spare_parts(policy, X):
    """Categories named without a patient, and rules, conditions and cut-offs that decide nobody's arm."""
    treats, held = policy.treats(X), policy.match(X).held
    for k, rule in enumerate(policy.rules):
        others = policy.rules[:k] + policy.rules[k + 1 :]
        shorter = [others]
        for c in rule.conditions:
            rest = tuple(other for other in rule.conditions if other is not c)
            shorter.append((*others, replace(rule, conditions=rest)))
            values = X.loc[held[:, k], c.column]
            if c.missing and values.notna().all():
                yield f"{c.column} not recorded"
            if isinstance(c, Categories) and c.column == "site":
                yield from set(c.values) - set(values)
            if isinstance(c, Interval) and None not in (c.low, c.high):
                ends = replace(c, low=None), replace(c, high=None)
                shorter += [(*others, replace(rule, conditions=(*rest, end))) for end in ends]
        yield from (rules for rules in shorter if (replace(policy, rules=rules).treats(X) == treats).all())


@pytest.mark.parametrize("seed", range(3))
def test_no_size_or_resample_has_a_spare_part(seed):
    table, rng = planted_trial(300, seed), np.random.default_rng(seed)
    table["site"] = rng.choice(list("ABCDEFGHIJ"), len(table), p=[0.31] * 3 + [0.01] * 7)
    table["score"] += 2 * ((table["arm"] == "drug") & (table["site"] == "A"))
    result = analyze(table, rules=2, stability=True)
    policies = [result.policy, *(point.policy for point in result.sizes), *result.stability.policies[:10]]
    assert any("site" in policy.used for policy in policies)
    assert [part for policy in policies for part in spare_parts(policy, result.cohort.covariates)] == []
