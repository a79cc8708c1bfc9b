"""Each fitted analysis is what its case says, and the cases hold every pair of levels."""

from itertools import combinations, product

from tests.combinations.cases import CASES, FACTORS, POPULATION

_KINDS = {"continuous": "measurement", "binary": "yes_no", "survival": "time"}
_DESIGN_COLUMNS = {
    "clinic": "clusters",
    "imputation": "imputations",
    "centre": "strata",
    "sampling_weight": "weights",
}


def design_of(fit):
    design = fit["design"]
    found = [level for column, level in _DESIGN_COLUMNS.items() if column in str(design["columns"])]
    if fit["policy"]["outcome"]["observational"]:
        found.append("observational")
    if design["rows"] > fit["patients"]["analyzed"] and "imputations" not in found:
        found.append("repeats")
    return " and ".join(found) or "plain"


def limit_of(fit):
    asked = fit["policy"]["outcome"]
    found = [
        level for key, level in (("min_benefit", "least_benefit"), ("max_share", "budget")) if asked[key]
    ]
    return " and ".join(found) or "neither"


def policy_of(policy):
    if policy["provenance"]["origin"]:
        return "edit"
    return "rules" if policy["rules"] else "no_rule"


def test_the_fitted_analysis_has_the_levels_of_its_case(case, journey):
    fit = journey.fit
    found = {
        "outcome": _KINDS[fit["outcome"]["kind"]],
        "arms": "two" if len(fit["patients"]["arms"]) == 2 else "several",
        "limit": limit_of(fit),
        "design": design_of(fit),
        "policy": policy_of(journey.policy),
    }
    assert found == {factor: getattr(case, factor) for factor in FACTORS}
    assert any(POPULATION in each["reason"] for each in fit["patients"]["excluded"]) == case.filtered


def test_the_cases_hold_every_pair_of_levels():
    lacking = [
        {first: one, second: other}
        for first, second in combinations(FACTORS, 2)
        for one, other in product(FACTORS[first], FACTORS[second])
        if not any((getattr(case, first), getattr(case, second)) == (one, other) for case in CASES)
    ]
    assert not lacking


def test_a_filter_meets_every_level_but_those_of_the_design():
    for factor in FACTORS.keys() - {"design"}:
        assert {getattr(case, factor) for case in CASES if case.filtered} == set(FACTORS[factor])
