"""Against the figures published with the trials."""

import pytest

import iopl

COVARIATES = "age,wtkg,cd40,cd80,karnof,gender,homo,race,drugs,symptom,str2,hemo"
ACTG = {
    "treatment": "arms",
    "treated": 2,
    "control": 0,
    "better": "higher",
    "covariates": COVARIATES.split(","),
}


def assert_arms(result, treated, control):
    for found, published in ((result.arms.values[1], treated), (result.arms.values[0], control)):
        assert abs(found.estimate - published) < (found.high - found.low) / 4


@pytest.mark.parametrize(("method", "rules"), [("dr", "auto"), ("ips", 3), ("dm", 3)])
def test_tailoring_is_not_supported_in_actg_175(shared, method, rules):
    table = iopl.read_table(shared / "data" / "ACTG175.txt")
    result = iopl.analyze(table, outcome="cd420", baseline="cd40", method=method, rules=rules, **ACTG)
    assert result.verdict != "tailoring_helps"
    assert (result.arms.best, result.arms.clearly) == (1, True)
    assert_arms(result, 19.3, -17.1)


def test_restricted_mean_survival_in_actg_175(shared):
    table = iopl.read_table(shared / "data" / "ACTG175.txt")
    result = iopl.analyze(table, outcome="days", event="cens", event_value=1, horizon=1000, rules=0, **ACTG)
    assert_arms(result, 918.4, 827.9)


def test_restricted_mean_survival_in_the_breast_cancer_study(shared):
    table = iopl.read_table(shared / "data" / "cancer.rda", table="gbsg")
    options = {"outcome": "rfstime", "event": "status", "event_value": 1, "horizon": 1825, "better": "higher"}
    result = iopl.analyze(
        table,
        treatment="hormon",
        treated=1,
        control=0,
        covariates=["age", "size", "nodes"],
        rules=0,
        **options,
    )
    assert_arms(result, 1413.4, 1264.1)


def test_event_rates_in_the_indomethacin_trial(shared):
    table = iopl.read_table(shared / "data" / "IndoRCT(subclasses1).dta")
    options = {"outcome": "outcome", "better": "lower", "covariates": ["age", "gender", "risk", "site"]}
    result = iopl.analyze(table, treatment="rx", treated="indomethacin", control=0, rules=0, **options)
    assert_arms(result, 27 / 295, 52 / 307)
    assert set(result.policy.predict(table)) == {1}
    assert result.policy.arms[result.policy.default].name == "indomethacin"


def test_all_four_arms_of_actg_175_match_their_plain_means(shared):
    table = iopl.read_table(shared / "data" / "ACTG175.txt")
    options = ACTG | {"treated": None, "control": None, "arms": [0, 1, 2, 3]}
    result = iopl.analyze(table, outcome="cd420", baseline="cd40", **options)
    plain = (table["cd420"] - table["cd40"]).groupby(table["arms"]).mean()
    for found, mean in zip(result.arms.values, plain, strict=True):
        assert abs(found.estimate - mean) < (found.high - found.low) / 4
    assert (result.arms.best, result.arms.clearly, result.verdict) == (1, True, "not_shown")
