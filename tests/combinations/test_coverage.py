"""Each fitted analysis is what its case says, and the cases hold every pair of levels."""

from itertools import combinations, product

import pytest

from iopl.workspace import Workspace
from tests.combinations.cases import CASES, FACTORS, POPULATION

_KINDS = {"continuous": "measurement", "binary": "yes_no", "survival": "time", "rate": "count"}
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


def further_of(fit):
    weights = [each["weight"] for name, each in fit["outcomes"].items() if name != "death"]
    if any(weights):
        return "weighted"
    return "shown" if weights else "alone"


def test_the_fitted_analysis_has_the_levels_of_its_case(case, journey):
    fit, cohort = journey.fit, Workspace().result(journey.analysis).cohort
    found = {
        "outcome": _KINDS[fit["outcome"]["kind"]],
        "arms": "two" if len(fit["patients"]["arms"]) == 2 else "several",
        "limit": limit_of(fit),
        "design": design_of(fit),
        "policy": policy_of(journey.policy),
        "further": further_of(fit),
        "recorded": "missing" if any(cohort.design.unrecorded) else "complete",
    }
    assert found == {factor: getattr(case, factor) for factor in FACTORS}
    assert any(POPULATION in each["reason"] for each in fit["patients"]["excluded"]) == case.filtered
    assert bool(cohort.grades) == (case.variant == "grades")
    further = {name: (_KINDS[each["kind"]], each["weight"]) for name, each in fit["outcomes"].items()}
    assert further.pop("death", None) == (("time", None) if case.variant == "competing" else None)
    assert further == {each.column: (each.kind, case.weight(each)) for each in case.further_outcomes}


def test_the_cases_hold_every_pair_of_levels():
    lacking = [
        {first: one, second: other}
        for first, second in combinations(FACTORS, 2)
        for one, other in product(FACTORS[first], FACTORS[second])
        if not any((getattr(case, first), getattr(case, second)) == (one, other) for case in CASES)
    ]
    # Each of these would take an analysis of its own.
    designs = ("imputations", "strata", "weights", "repeats")
    assert lacking == [{"outcome": "count", "design": design} for design in designs]


def features(case):
    levels = {getattr(case, factor) for factor in FACTORS}
    return {*levels, case.variant, *(each.kind for each in case.further_outcomes)}


@pytest.mark.parametrize("feature", ["shown", "weighted", "missing", "competing", "grades", "count"])
def test_each_feature_of_an_outcome_meets_those_that_most_often_break(feature):
    """Grades and counts meet a time to an event as a further outcome."""
    own = [case for case in CASES if feature in (case.further, case.recorded, case.variant, case.outcome)]
    met = set().union(*map(features, own))
    assert {"several", "time", "clusters", "budget", "least_benefit", "rules", "no_rule", "edit"} <= met


def test_a_further_outcome_of_each_kind_is_both_shown_and_weighted():
    for role in ("shown", "weighted"):
        assert {each.kind for case in CASES for each in getattr(case, role)} == set(FACTORS["outcome"])


def test_a_filter_meets_every_level_but_those_of_the_design():
    for factor in FACTORS.keys() - {"design"}:
        assert {getattr(case, factor) for case in CASES if case.filtered} == set(FACTORS[factor])
