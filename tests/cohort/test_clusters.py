import numpy as np
import pandas as pd
import pytest

from tests.cohort.trial import cohort_of, refusal, trial


def clustered(groups=12, seed=0, name="clinic", smallest=8, largest=40):
    rng = np.random.default_rng(seed)
    member = np.repeat(np.arange(groups), rng.integers(smallest, largest + 1, groups))
    arms = rng.permutation(np.resize(["drug", "placebo"], groups))
    table = trial(len(member), seed, arm=arms[member], **{name: member + 1})
    return table.sample(frac=1, random_state=seed).reset_index(drop=True)


def same_groups(codes, values):
    return len(set(zip(codes, values, strict=True))) == len(set(codes)) == len(set(values))


@pytest.mark.parametrize(
    ("name", "groups", "sizes"),
    [
        ("clinic", 4, (8, 40)),
        ("SITEID", 3, (30, 40)),
        ("Praxis", 4, (8, 40)),
        ("école", 4, (8, 40)),
        ("therapy_group", 24, (5, 10)),
        ("level2", 12, (8, 40)),
        ("v7", 6, (8, 40)),
        ("grp", 40, (3, 30)),
        ("x", 200, (2, 4)),
        ("household_id", 150, (1, 2)),
    ],
)
@pytest.mark.parametrize("as_text", [False, True])
def test_groups_within_arms_are_clusters_under_any_name(name, groups, sizes, as_text):
    table = clustered(groups, groups, name, *sizes)
    table[name] = table[name].map("G{}".format) if as_text else table[name]
    cohort = cohort_of(table, covariates=["age", name])
    assert same_groups(cohort.design.cluster, table[name])
    assert f"{groups} groups of “{name}”" in cohort.design.notes[0]
    assert cohort.design.notes[0] in cohort.warnings
    assert [column.name for column in cohort.columns] == ["age"]


@pytest.mark.parametrize("step", [1, 10])
def test_clusters_may_be_numbered_arm_by_arm(step):
    table = clustered(name="k")
    table["k"] = table.groupby(["arm", "k"]).ngroup() * step + 100
    assert cohort_of(table).design.clusters == 12


def test_none_turns_recognition_off():
    cohort = cohort_of(clustered(), cluster="None")
    assert (cohort.design.cluster, cohort.design.notes) == (None, ())


@pytest.mark.parametrize("seed", range(8))
def test_a_patient_by_patient_trial_has_no_clusters(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.choice([40, 200, 1500]))
    table = trial(n, seed)
    drug, site = table["arm"] == "drug", rng.integers(1, 5, n)
    table = table.assign(
        code=np.arange(n) + 100,
        site=site,
        dose=np.where(drug, rng.choice([10, 20, 40], n), 0),
        given=np.where(drug, rng.choice([10, 20, 40], n), rng.choice([100, 200, 400], n)),
        what=np.where(drug, "A ", "B ") + pd.Series(rng.choice(["5 mg", "10 mg", "15 mg"], n)),
        taken=np.where(drug, "A ", "B ") + pd.Series(rng.choice(["1 tab", "2 tabs", "3 tabs"], n)),
        kit=drug * 50 + rng.integers(0, 8, n),
        cell=table["arm"] + pd.Series(site).astype(str),
        plasma=(drug * 60 + rng.normal(10, 2, n)).round(1),
        pulse=(drug * 70 + rng.normal(60, 4, n)).round() if n > 100 else 0,
        therapist=np.where(drug, rng.integers(1, 6, n), 0),
        teacher=np.where(drug, rng.integers(1, 6, n), np.nan),
        injection_site=np.where(drug, rng.choice(["thigh", "belly"], n), "oral"),
        **{f"lab{k}": rng.normal(size=n).round(k % 5) for k in range(20)},
    )
    assert cohort_of(table).design.cluster is None


def test_the_school_is_chosen_over_its_classes_and_over_what_it_shares_by_luck():
    table = clustered(16, name="school")
    twins = table.groupby("arm")["school"].unique()["drug"][:2]
    table.insert(0, "class", table["school"] * 10 + np.arange(len(table)) % 2)
    table.insert(0, "pupils", table["school"].replace(twins[0], twins[1]) * 37)
    assert cohort_of(table).design.sources == {"cluster": "school"}
    unnamed = table.rename(columns={"school": "a", "class": "b"})
    assert cohort_of(unnamed).design.sources == {"cluster": "a"}


def test_patient_numbers_that_start_again_in_each_cluster_are_no_repeats():
    table = clustered()
    cohort = cohort_of(table.assign(id=table.groupby("clinic").cumcount() + 1))
    assert (cohort.patients, cohort.design.clusters) == (len(table), 12)


def test_doubtful_clusters_are_pointed_out():
    table = clustered()
    table.loc[0, "arm"] = "drug" if table["arm"][0] == "placebo" else "placebo"
    assert "Nearly every group of “clinic”" in cohort_of(table).warnings[0]
    assert "1 of them has patients in more than one arm" in cohort_of(table, cluster="clinic").design.notes[0]
    assert "Each of the 4 groups of “v”" in cohort_of(clustered(4, 2, "v")).warnings[0]


def test_a_patient_without_a_cluster_stands_alone():
    table = clustered()
    table.loc[:2, "clinic"] = np.nan
    assert cohort_of(table).design.clusters == 15


@pytest.mark.parametrize(("column", "words"), [("arm", "is the arm itself"), ("one", "only one group")])
def test_a_column_that_cannot_hold_clusters_is_refused(column, words):
    field, message = refusal(trial(one=1), cluster=column)
    assert (field, words in message) == ("cluster", True)
