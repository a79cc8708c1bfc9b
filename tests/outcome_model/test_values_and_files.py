"""What the model makes of unusual values, and what a policy file keeps of it."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import iopl
from iopl.policy import Policy, editing
from iopl.policy.outcome_model.model import LEAST_PATIENTS
from iopl.policy.outcome_model.prediction import UNLIKE_ANYBODY
from tests.outcome_model.fitted import COVARIATES, OPTIONS, fit, trial

SAMPLE = Path(__file__).parents[1] / "fixtures" / "policy-model-v1.json"


@cache
def table():
    """With blanks that are informative, a category of three patients, and a column that follows age."""
    made = trial("continuous", 1200)
    made.loc[:2, "site"] = "Island"
    made.loc[made.index % 10 == 0, ["marker", "y"]] += [np.nan, 15]
    return made.assign(years_worked=made["age"] - 20 + np.random.default_rng(0).normal(size=1200))


@cache
def policy():
    return fit(table(), covariates=[*COVARIATES, "years_worked"])[0]


def one(**values):
    return policy().expected(values)


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ({"age": 140}, "age of 140 is far outside the trial's range"),
        ({"age": ">150"}, "far outside"),
        ({"age": "old"}, "which is not a number"),
        ({"site": "Mars"}, "Nobody in the trial had site “Mars”"),
        ({"age": 35, "years_worked": 65}, UNLIKE_ANYBODY),
    ],
)
def test_far_outside_the_trial_there_is_no_number_but_a_reason(values, reason):
    expected = one(**values)
    assert expected.isna().all(axis=None)
    assert reason in expected.attrs["notes"][0]


@pytest.mark.parametrize(
    ("thin", "usual"), [({"site": "Island"}, {"site": "East"}), ({"age": 101}, {"age": 85})]
)
def test_a_value_that_few_had_gets_a_wider_range_and_a_note(thin, usual):
    widths = [(one(**values)["0 high"] - one(**values)["0 low"])[0] for values in (thin, usual)]
    assert widths[0] > 2 * widths[1]
    assert one(**thin).attrs["notes"] and not one(**usual).attrs["notes"]


def test_a_blank_is_a_state_of_its_own_only_where_the_trial_had_blanks():
    assert one(marker=None)["0"][0] > one()["0"][0] + 8
    pd.testing.assert_frame_equal(one(age=None), one())


def test_a_bound_stands_for_the_patients_within_it():
    old = table().loc[table()["age"] > 75, ["age"]]
    assert one(age=">75")["0"][0] == pytest.approx(policy().expected(old)["0"].mean(), abs=1)


def test_a_table_gives_what_its_rows_give_one_by_one():
    rows = (
        table()
        .iloc[[0, 10, 11, 12, 13]]
        .assign(grade=["I", None, "III", None, "II"])
        .rename(columns=str.upper)
    )
    together = policy().expected(rows)
    assert list(together.index) == list(rows.index)
    assert list(together) == ["0", "0 low", "0 high", "1", "1 low", "1 high"]
    for label, row in rows.iterrows():
        np.testing.assert_allclose(together.loc[label], policy().expected(row).iloc[0])
    assert policy().expected(rows[:0]).shape == (0, 6)


def test_saving_and_editing_change_no_answer(tmp_path):
    editing.with_rules(policy(), (), default=1).save(tmp_path / "policy.json")
    loaded = Policy.load(tmp_path / "policy.json")
    pd.testing.assert_frame_equal(loaded.expected(table()), policy().expected(table()), check_exact=True)
    assert loaded.model.calibration == policy().model.calibration


def test_nothing_in_the_file_rests_on_a_handful_of_patients():
    model = policy().model
    for term in model.terms:
        cells = term.column.read(table()[term.column.name])
        features = term.features(cells.values[~np.isnan(cells.values)])
        for feature in features.T[: term.size - (term.if_missing is not None)]:
            assert len(feature) - np.unique(feature, return_counts=True)[1].max() >= LEAST_PATIENTS
        for knot in term.knots[1:-1]:
            assert min(np.sum(cells.values < knot), np.sum(cells.values > knot)) >= LEAST_PATIENTS
    assert min(group.patients for group in model.calibration.outcome) >= LEAST_PATIENTS
    assert model.node_weights.min() * 1200 >= LEAST_PATIENTS - 1
    worked = next(term for term in model.terms if term.column.name == "years_worked")
    assert not set(table()["years_worked"]) & {*worked.knots, *worked.quantiles, worked.column.high}


def test_the_file_does_not_grow_with_the_patients_and_is_bounded_in_the_covariates():
    rng = np.random.default_rng(0)
    wide = pd.DataFrame(rng.normal(size=(900, 80))).add_prefix("x")
    names = list(wide)
    wide = wide.assign(arm=rng.integers(6, size=900), y=3 * wide["x70"] + rng.normal(size=900))
    fitted = fit(wide, covariates=names)[0]
    assert len(json.dumps(fitted.to_dict())) < 250_000
    assert fitted.expected({"x70": 1})["3"][0] == pytest.approx(3, abs=0.5)


@pytest.mark.parametrize("kind", OPTIONS)
@pytest.mark.parametrize("covariate", ["age", "almost_constant"])
def test_a_tiny_trial_gets_a_model(kind, covariate):
    tiny = trial(kind, 30, seed=3).assign(almost_constant=[1, 2] + [0] * 28, arm=[0, 1] * 15)
    horizon = {"horizon": 1.0} if kind == "survival" else {}
    fitted, arms = fit(tiny, kind, covariates=covariate, **horizon)
    expected = Policy.from_json(fitted.to_json()).expected(tiny)
    assert np.isfinite(expected).all(axis=None) and fitted.model.calibration is None
    assert (expected["0 low"] < arms.values[0].high).any()


def test_an_arm_without_events_is_not_promised_safety():
    safe = trial("binary", 400)
    safe.loc[safe["arm"] == 1, "y"] = 0
    expected = fit(safe, "binary")[0].expected({"shock": "yes"}).iloc[0]
    assert expected["1"] < expected["0"] / 3 and expected["1 high"] > 0.01


@pytest.mark.parametrize("key", ["terms", "coefficients", "uncertainty", "links", "covariance"])
@pytest.mark.parametrize("damage", [None, "AAAA", [], 3])
def test_a_damaged_model_is_refused_with_the_remedy(key, damage):
    saved = policy().to_dict()
    saved["model"][key] = damage
    with pytest.raises(iopl.InputError, match="The rules work without that key"):
        Policy.from_dict(saved)


def test_without_a_model_or_with_other_arms_the_remedy_is_given():
    saved = policy().to_dict()
    saved["treated"], saved["control"] = saved["control"], saved["treated"]
    for without in (Policy.from_dict(saved), replace(policy(), model=None)):
        with pytest.raises(iopl.InputError, match="download the policy file again"):
            without.expected({})


def test_the_sample_of_the_first_model_format_gives_its_answers():
    sample = json.loads(SAMPLE.read_text(encoding="utf-8"))
    expected = Policy.from_dict(sample["policy"]).expected(pd.DataFrame(sample["patients"]))
    np.testing.assert_allclose(expected, sample["expected"], rtol=1e-6)
