"""The further kinds of outcome, against known truths, statsmodels and published figures."""

from functools import cache

import numpy as np
import pytest
from statsmodels.duration.survfunc import CumIncidenceRight

import iopl
from iopl.analysis import score
from iopl.cohort.build import build_cohort
from iopl.cohort.setup import Setup
from iopl.evidence.evaluator import PolicyEvaluator
from iopl.evidence.survival_curves import survival_curve
from iopl.settings import Settings
from tests.outcomes import simulated
from tests.outcomes.simulated import GENERATORS, HORIZON


def single_arms(table, **options):
    cohort = build_cohort(table, Setup.of(**options))
    return PolicyEvaluator.for_fit(score(cohort, Settings()), cohort, Settings()).single_arms()


def values(table, **options):
    return [value.estimate for value in single_arms(table, **options).values]


@cache
def tailored(name):
    trial = GENERATORS[name](0, 3000, tailored=True)
    return trial, iopl.analyze(trial.table, **trial.options)


@pytest.mark.parametrize("name", GENERATORS)
def test_the_arms_intervals_cover_the_truth_without_bias(name):
    errors = []
    for seed in range(12):
        trial = GENERATORS[name](seed, 1000)
        net = single_arms(trial.table, **trial.options).net
        for estimate, truth in zip(
            (*net.values, net.differences[1][0]), (trial.value(0), trial.value(1), 0), strict=True
        ):
            errors.append((estimate.estimate - truth) / (estimate.high - estimate.low) * 3.92)
    errors = np.reshape(errors, (12, 3))
    assert np.mean(np.abs(errors) < 1.96) > 0.85
    assert np.abs(errors.mean(axis=0)).max() < 0.85
    assert errors.std() > 0.5


@pytest.mark.parametrize("name", GENERATORS)
def test_rules_capture_most_of_a_planted_gain_and_the_lookup_covers_each_patient(name):
    trial, result = tailored(name)
    sign = result.cohort.outcome.sign
    base = max(sign * trial.value(arm) for arm in (0, 1))
    gained = sign * trial.value(result.policy.assign(trial.population)) - base
    assert gained > 0.6 * ((sign * trial.means).max(axis=1).mean() - base)
    if name != "Net benefit":
        expected = result.policy.expected(trial.population[:2000])
        truth = trial.means[:2000, 0]
        assert np.mean((expected["0 low"] <= truth) & (truth <= expected["0 high"])) > 0.85


def test_those_who_remain_would_mislead():
    trial = simulated.missing(0, 4000)
    remaining = trial.table.groupby("arm")["score"].mean()
    assert remaining[1] - remaining[0] > 0.2
    result = iopl.analyze(trial.table, **trial.options, rules=0).to_dict()
    assert (
        result["differences"]["treated_vs_control"]["low"]
        < 0
        < result["differences"]["treated_vs_control"]["high"]
    )
    assert result["patients"]["analyzed"] == trial.table["score"].count()


def test_the_tipping_point_is_where_the_interval_reaches_zero():
    trial = simulated.missing(1, 1500)
    table = trial.table.assign(score=trial.table["score"] + 0.4 * trial.table["arm"])
    result = iopl.analyze(table, **trial.options, rules=0)
    (warning,) = (each for each in result.warnings if "rests on the patients" in each)
    shift = float(warning.split("like patients by ")[1].split(",")[0])
    lost = table.loc[table["arm"] == 1, "score"].isna().mean()
    assert shift * lost == pytest.approx(
        result.to_dict()["differences"]["treated_vs_control"]["low"], rel=0.05
    )
    few_lost = table.dropna().assign(score=lambda rows: rows["score"].mask(rows.index % 100 == 0))
    assert not any("rests on" in each for each in iopl.analyze(few_lost, **trial.options, rules=0).warnings)


def test_the_curve_is_one_less_the_cumulative_incidence():
    trial = simulated.competing(0)
    cohort = build_cohort(trial.table, Setup.of(**trial.options))
    curve = survival_curve(cohort, np.ones(len(cohort), dtype=bool))
    endings = trial.table["ending"].map({"alive": 0, "relapse": 1, "death": 2})
    with np.errstate(all="ignore"):  # Its standard error divides by zero at the last patient.
        reference = CumIncidenceRight(trial.table["years"], endings)
    before = reference.times < HORIZON
    np.testing.assert_allclose(
        1 - np.interp(reference.times[before], curve.times, curve.survival),
        reference.cinc[0][before],
        atol=1e-9,
    )


def test_an_arm_is_not_better_for_preventing_an_event_by_causing_death():
    trial = simulated.competing(0, 2000, kills=1.5)
    result = iopl.analyze(trial.table, **trial.options)
    assert result.to_dict()["differences"]["treated_vs_control"]["low"] > 0
    assert result.answer.startswith("No arm can be called better")
    assert "the competing event (death) came first for" in result.sentence
    assert not result.policy.stance.recommends


def test_rules_are_not_recommended_for_causing_death():
    trial = simulated.competing(1, 4000)
    table, rng = trial.table.copy(), np.random.default_rng(0)
    killed = ((table["age"] > 60) == (table["arm"] == 1)) & (rng.random(4000) < 0.6)
    table.loc[killed, ["years", "ending"]] = 0.01, "death"
    result = iopl.analyze(table, **trial.options)
    assert all(each["low"] > 0 for each in result.to_dict()["differences"]["policy_vs_arms"].values())
    assert result.verdict == "not_shown"
    assert "more of the competing event" in result.policy.provenance.details


def test_the_policys_differences_are_net_of_the_weights():
    found = tailored("Net benefit")[1].to_dict()
    bleed = found["outcomes"]["bleed"]
    assert bleed["weight"] == 0.5
    for arm in "01":
        stroke = found["values"]["held_out"]["estimate"] - found["values"]["arms"][arm]["estimate"]
        bleeds = bleed["held_out"]["estimate"] - bleed["arms"][arm]["estimate"]
        assert found["differences"]["policy_vs_arms"][arm]["estimate"] == pytest.approx(stroke + 0.5 * bleeds)


def test_an_outcome_without_a_weight_steers_nothing():
    trial = simulated.trade_off(0, tailored=True)
    alone, beside = (
        iopl.analyze(trial.table, **trial.options | {"harms": harms}) for harms in (None, "bleed")
    )
    assert alone.policy.rules == beside.policy.rules
    for key in ("values", "differences", "verdict"):
        assert alone.to_dict()[key] == beside.to_dict()[key]
    assert "did better on stroke, but worse on bleed" in beside.answer
    assert alone.policy.stance.recommends and not beside.policy.stance.recommends


def test_a_harm_that_some_patients_lack_is_estimated_for_all():
    trial = simulated.trade_off(2, 6000)
    table = trial.table.astype({"bleed": float})
    lost = (table["arm"] == 1) & (np.random.default_rng(0).random(6000) < table["marker"].clip(upper=2) / 2.6)
    found = single_arms(table.assign(bleed=table["bleed"].mask(lost)), **trial.options).further[0].values[1]
    assert (
        table.loc[(table["arm"] == 1) & ~lost, "bleed"].mean()
        < found.low
        < table["bleed"].mean()
        < found.high
    )


def test_a_validation_asks_the_policys_own_question():
    _, result = tailored("Net benefit")
    second = simulated.trade_off(5, 4000, tailored=True).table
    found = iopl.validate(result.policy, second, treatment="arm", outcome="stroke")
    assert found.to_dict()["outcomes"]["bleed"]["weight"] == 0.5
    without = iopl.validate(result.policy, second.drop(columns="bleed"), treatment="arm", outcome="stroke")
    assert any("made counting “bleed”" in warning for warning in without.warnings)
    assert not any("made counting" in warning for warning in found.warnings)


CASE = {"treatment": "arm", "arms": "placebo,drug", "covariates": "age,sex", "better": "lower"}


@pytest.mark.parametrize(
    ("file", "options", "right"),
    [
        (
            "competing_death.csv",
            {"outcome": "days", "event": "status", "event_value": "discharged", "horizon": 20},
            (12.32, 14.26),
        ),
        ("count_exposure.csv", {"outcome": "exacerbations", "exposure": "years_at_risk"}, (1.40, 1.77)),
        (
            "start_stop.csv",
            {"outcome": "tstop", "event": "death", "event_value": 1, "horizon": 20},
            (11.81, 12.51),
        ),
    ],
)
def test_files_that_are_easily_misread(shared, file, options, right):
    assert values(iopl.read_table(shared / "cases" / file), **CASE, **options) == pytest.approx(
        right, rel=0.01
    )


def test_the_published_figures_of_real_trials(shared):
    pbc = iopl.read_table(shared / "data" / "pbc.rda", table="pbc")
    options = {
        "treatment": "trt",
        "arms": [1, 2],
        "outcome": "time",
        "better": "higher",
        "covariates": "age,sex",
    }
    options |= {"event": "status", "event_value": 2, "competing_value": 1, "horizon": 3000}
    cohort = build_cohort(pbc, Setup.of(**options))
    curves = [survival_curve(cohort, cohort.arm == arm) for arm in (0, 1)]
    assert [1 - curve.at_horizon for curve in curves] == pytest.approx([0.437, 0.383], abs=0.001)
    assert [3000 - curve.restricted_mean for curve in curves] == pytest.approx([688.9, 675.9], abs=0.1)

    cgd = iopl.read_table(shared / "data" / "cgd.rda", table="cgd")
    options = {"treatment": "treat", "arms": "placebo,rIFN-g", "covariates": "age,sex", "better": "lower"}
    counted = build_cohort(cgd, Setup.of(**options, outcome="status", exposure="tstop"))
    assert np.bincount(counted.arm, counted.y).tolist() == [56, 20]
    assert np.bincount(counted.arm, counted.exposure).tolist() == [18_524, 18_953]
    first = values(cgd, **options, outcome="tstop", event="status", event_value=1, horizon=250)
    assert first == pytest.approx([196.3, 233.4], abs=1)

    ist = iopl.read_table(shared / "data" / "IST.rda")
    options = {
        "treatment": "RXHEP",
        "treated": "L,M,H",
        "control": "N",
        "covariates": "AGE",
        "better": "lower",
    }
    arms = single_arms(ist, **options, outcome="ISC14", harms=["H14", "NCB14"])
    found = [100 * value.estimate for each in (arms, *arms.further) for value in each.values]
    assert found == pytest.approx([2.29, 1.77, 0.42, 1.23, 0.90, 4.57], abs=0.02)
