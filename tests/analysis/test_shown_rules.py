"""Whichever search a shown policy came from, it says nothing that its patients do not call for."""

import numpy as np
import pytest

from iopl.policy import Categories
from tests.search.idle import idle_parts
from tests.trials import analyze, planted_trial


def spare_parts(policy, X):
    """Categories named without a patient, and rules, conditions and cut-offs that decide nobody's arm."""
    yield from idle_parts(policy, X)
    for rule, held in zip(policy.rules, policy.match(X).held.T, strict=True):
        for c in rule.conditions:
            values = X.loc[held, c.column]
            if c.missing and values.notna().all():
                yield f"{c.column} not recorded"
            if isinstance(c, Categories) and c.column == "site":
                yield from set(c.values) - set(values)


@pytest.mark.parametrize("seed", range(3))
def test_no_size_or_resample_has_a_spare_part(seed):
    table, rng = planted_trial(300, seed), np.random.default_rng(seed)
    table["site"] = rng.choice(list("ABCDEFGHIJ"), len(table), p=[0.31] * 3 + [0.01] * 7)
    table["score"] += 2 * ((table["arm"] == "drug") & (table["site"] == "A"))
    result = analyze(table, rules=2, stability=True)
    policies = [result.policy, *(point.policy for point in result.sizes), *result.stability.policies[:10]]
    assert any("site" in policy.used for policy in policies)
    assert [part for policy in policies for part in spare_parts(policy, result.cohort.covariates)] == []
