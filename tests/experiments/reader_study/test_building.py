import json
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from iopl.errors import InputError
from iopl.experiments.reader_study.building import assign, build_design, fit_systems
from iopl.experiments.reader_study.design import ARM_KEYS, Design
from iopl.experiments.reader_study.simulated_patients import PatientPool
from iopl.policy import Arm, Interval, Policy, Provenance, Rule
from iopl.policy.column import describe
from tests.trials import small_result


def build(result, policy=None, each=8):
    """The design, and the models that were drawn for it."""
    policy = policy or result.policy
    design = build_design(result, policy, each)
    return design, {key: fitted.model for key, fitted in fit_systems(result, policy).items()}


@cache
def planted():
    return build(small_result())


def as_read(system):
    """The patients as a participant reads them off the screen."""
    return pd.DataFrame([dict(task.facts) for task in system.tasks]).replace("not recorded", None)


def correct_by(model, system):
    return [ARM_KEYS[arm] for arm in assign(model, as_read(system))]


def with_rule(*conditions):
    return replace(small_result().policy, rules=(Rule(conditions),), counts=())


def pool_of(real, seed=0):
    return PatientPool(real, [describe(name, real[name]) for name in real], seed, size=3000)


def test_the_correct_answer_follows_from_what_is_on_screen_and_both_arms_occur_equally():
    design, models = planted()
    for key, system in design.systems.items():
        assert [task.correct for task in system.tasks] == correct_by(models[key], system)
        assert sum(task.correct == "treated" for task in system.tasks) == 4


def test_with_three_arms_the_flowchart_is_set_beside_the_tree_alone():
    result, arms = small_result(), tuple(Arm(name, name) for name in ("placebo", "low", "high"))
    rules = (Rule((Interval("age", low=70),), 2), Rule((Interval("age", low=50),), 1))
    policy = Policy(rules, result.policy.columns, arms)
    rewards = np.eye(3)[policy.assign(result.cohort.covariates)]
    result = replace(result, cohort=replace(result.cohort, arms=arms), rewards=rewards)
    design, models = build(result, policy, 6)
    assert list(design.systems) == ["flowchart", "tree"]
    assert list(design.arms.values()) == ["low", "high", "placebo"]
    for key, system in design.systems.items():
        assert [task.correct for task in system.tasks] == correct_by(models[key], system)
        assert sorted(task.correct for task in system.tasks) == sorted(2 * ARM_KEYS[:3])
    tree = fit_systems(result, replace(policy, rules=rules[:1]))["tree"].model
    assert set(tree.predict(result.cohort.covariates)) == {0, 2}


def test_every_system_fits_a_phone_and_none_is_labelled_by_its_evidence():
    design, _ = build(small_result(), replace(small_result().policy, provenance=Provenance()))
    for system in design.systems.values():
        assert re.search(r'width="(\d+)"', system.narrow_picture)[1] == "320"
        assert "checked" not in system.picture + system.narrow_picture


def test_systems_get_different_patients_described_by_the_same_facts():
    tasks = [task for system in planted()[0].systems.values() for task in system.tasks]
    assert len({task.facts for task in tasks}) == 24
    assert len({tuple(title for title, _ in task.facts) for task in tasks}) == 1


def test_the_comparators_are_about_as_large_as_the_flowchart():
    _, models = build(small_result(), with_rule(Interval("age", low=55)))
    assert len(models["score"].terms) <= 3 and len(models["tree"].questions) <= 3


def test_no_patient_sits_on_a_cut_off_or_near_the_scores_threshold():
    design, models = build(small_result(), with_rule(Interval("age", 55, 57, includes_high=False)))
    ages = as_read(design.systems["flowchart"])["age"].tolist()
    assert ages.count("56") == 4 and not {"55", "57"} & set(ages)
    design, models = build(small_result(), with_rule(Interval("age", 55, 57)))
    assert "57" not in as_read(design.systems["flowchart"])["age"].tolist()
    card, patients = models["score"], as_read(design.systems["score"])
    rounded = sum(term.points(patients).round() for term in card.terms)
    assert ((rounded >= card.threshold) == card.predict(patients)).all()
    assert (abs(card.total(patients) - card.threshold) > 1).all()


def test_a_rule_about_a_missing_value_is_exercised():
    design, _ = build(small_result(), with_rule(Interval("bmi", missing=True, only_missing=True)))
    assert as_read(design.systems["flowchart"])["bmi"].isna().sum() == 4


def test_a_design_repeats_survives_storage_and_holds_no_counts():
    design, _ = planted()
    assert Design.from_dict(json.loads(json.dumps(build(small_result())[0].to_dict()))) == design
    for system in design.systems.values():
        assert "patients" not in system.picture
        assert system.picture != system.dark_picture


def test_a_comparator_that_gives_one_arm_to_all_imitates_the_flowchart_and_says_so():
    size = len(small_result().cohort)
    design, _ = build(replace(small_result(), rewards=np.tile([0.0, 1.0], (size, 1))))
    for key in ("score", "tree"):
        assert "imitate the flowchart" in design.systems[key].origin
        assert {task.correct for task in design.systems[key].tasks} == {"treated", "control"}
    assert "Fitted to the trial" in planted()[0].systems["tree"].origin


def test_a_policy_that_gives_one_arm_to_all_is_refused():
    for policy in (Policy((), small_result().policy.columns), with_rule(Interval("age", low=0))):
        with pytest.raises(InputError, match="same arm"):
            build(small_result(), policy)


@pytest.mark.parametrize("seed", range(5))
def test_no_simulated_patient_describes_fewer_than_five_real_ones(seed):
    rng = np.random.default_rng(seed)
    real = pd.DataFrame(
        {"age": rng.integers(30, 70, 200) * 1.0, "sex": pd.Categorical(rng.choice(["f", "m"], 200))}
    )
    patients = pool_of(real, seed).patients
    twins = {
        ((real["age"] == age) & (real["sex"] == sex)).sum() for age, sex in set(map(tuple, patients.values))
    }
    assert 0 in twins and not twins & {1, 2, 3, 4}


def test_simulated_patients_are_plausible_and_hide_the_extremes():
    rng = np.random.default_rng(0)
    height = rng.normal(170, 9, 500)
    weight = np.append(height[1:] - 95 + rng.normal(0, 5, 499), 240)
    real = pd.DataFrame(
        {"height": height.round(), "weight": np.roll(weight, 1), "scale": rng.choice([70.0, 90, 100], 500)}
    )
    patients = pool_of(real).patients
    assert patients["height"].corr(patients["weight"]) > 0.75
    assert patients["weight"].max() < 120
    assert patients.equals(patients.round({"height": 0, "weight": 1}))
    assert set(patients["scale"]) == {70, 90, 100}


def test_two_yes_no_covariates_still_give_a_task():
    real = pd.DataFrame(np.random.default_rng(0).integers(0, 2, (100, 2)) * 1.0, columns=["a", "b"])
    pool = pool_of(real)
    tasks = pool.take((pool.patients["a"] == 0).to_numpy(int), np.zeros(len(pool.patients), dtype=int), 4)
    assert len({task.facts for task in tasks}) == 4
    assert all((task.facts[0] == ("a", "0")) == (task.correct == "treated") for task in tasks)
