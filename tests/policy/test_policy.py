import inspect
import itertools
import json
from dataclasses import replace
from html import escape
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from iopl import InputError, Policy
from iopl.policy import Arm, Categories, Column, Interval, Provenance, Rule
from tests.policy.random_policies import ARMS

FIXTURE = Path(__file__).parent.parent / "fixtures" / "policy-v1.json"

COLUMNS = (
    Column("age", label="Age", unit="years", low=18, high=90, recode={"-1": None, ">89": "90"}),
    Column("bmi", label="BMI", optional=True),
    Column(
        "site", "category", levels=("1", "2", "3"), level_labels={"1": "North", "2": "South", "3": "West"}
    ),
    Column("grade", "ordered", levels=("I", "II", "III", "IV")),
)
POLICY = Policy(
    (
        Rule((Interval("age", 40, 65.5), Categories("site", ("1", "3")))),
        Rule((Interval("bmi", 30, missing=True), Categories("grade", ("II", "III", "IV")))),
    ),
    COLUMNS,
    (Arm(0, "Placebo"), Arm(2, "Drug")),
    counts=(10, 20, 30),
)


def patient(**changes):
    return {"age": 50, "bmi": 25, "site": 1, "grade": "I"} | changes


def test_reads_as_sentences():
    assert str(POLICY).splitlines() == [
        "IF Age is above 40 and at most 65.5 years AND site is North or West",
        "    THEN Drug",
        "ELSE IF BMI is above 30, or not recorded AND grade is from II to IV",
        "    THEN Drug",
        "ELSE Placebo",
    ]


@pytest.mark.parametrize(
    ("changes", "arm"),
    [
        ({}, 2),
        ({"age": 40}, 0),
        ({"age": 65.5}, 2),
        ({"age": "50 "}, 2),
        ({"age": ">89"}, 0),
        ({"site": " west"}, 2),
        ({"site": 3.0}, 2),
        ({"site": "East"}, 0),
        ({"site": 2, "bmi": None, "grade": "iii"}, 2),
        ({"site": 2, "age": None}, 0),
    ],
)
def test_recommends(changes, arm):
    assert POLICY.predict(pd.DataFrame([patient(**changes)])).tolist() == [arm]
    assert POLICY.explain(patient(**changes)).arm.value == arm


@pytest.mark.parametrize("age", [None, -1, "", "old", np.inf])
def test_an_unknown_value_that_decides_is_asked_for(age):
    decision = POLICY.explain(patient(age=age))
    assert (decision.arm, decision.needs) == (None, ("age",))
    assert np.isnan(POLICY.predict(pd.DataFrame([patient(age=age)]))[0])


def test_strange_patients_are_flagged():
    assert "outside the trial's range (18 to 90 years)" in str(POLICY.explain(patient(age=95)))
    assert "“East” did not occur in the trial" in str(POLICY.explain(patient(site="East")))
    assert POLICY.explain(patient()).notes == ()


def test_columns_match_by_name_or_label_in_any_order():
    table = pd.DataFrame({"Grade ": ["I"], "SITE": [1], "BMI": [25], "Age": [50], "other": [0]})
    assert POLICY.predict(table).tolist() == [2]
    with pytest.raises(InputError, match="a column called “age”"):
        POLICY.predict(table.drop(columns="Age"))


@pytest.mark.parametrize("seed", range(40))
def test_undecided_exactly_when_some_filling_in_disagrees(seed):
    rng = np.random.default_rng(seed)

    def condition(name):
        low, high = sorted(rng.choice(4, 2, replace=False).tolist())
        return [Interval(name, low), Interval(name, None, high), Interval(name, low, high)][rng.integers(3)]

    arms = ARMS[: 2 + seed % 5]
    rules = [
        Rule(tuple(map(condition, rng.choice(list("abc"), 2, replace=False).tolist())), arm)
        for arm in rng.integers(len(arms), size=5).tolist()
    ]
    policy = Policy(tuple(rules), tuple(map(Column, "abc")), arms)
    values = [-0.5, 0.5, 1.5, 2.5, 3.5]
    full = policy.predict(np.array(list(itertools.product(values, repeat=3)))).reshape(5, 5, 5)
    rows = list(itertools.product([0, 2, 3, None], repeat=3))
    table = pd.DataFrame(
        [[np.nan if i is None else values[i] for i in row] for row in rows], columns=list("abc")
    )
    for row, decision in zip(rows, policy.explain(table), strict=True):
        cube = full[tuple(slice(None) if i is None else slice(i, i + 1) for i in row)]
        assert decision.needs == tuple(n for n in policy.used if np.ptp(cube, axis="abc".index(n)).any())
        assert (decision.arm and decision.arm.value) == (None if np.ptp(cube) else cube.flat[0])


@pytest.mark.parametrize("dtype", ["float32", "Float32", "float32[pyarrow]", "float16"])
def test_single_precision_numbers_count_as_the_decimals_that_they_show(dtype):
    policy = Policy((Rule((Interval("x", 0.7, 1.1),)),), (Column("x"),))
    table = pd.DataFrame({"x": [0.7, 0.8, 1.1, 1.2]}).astype(dtype)
    for X in (table, table.astype("category") if dtype == "float32" else table, table.to_numpy("float16")):
        assert policy.predict(X).tolist() == policy.assign(X).tolist() == [0, 1, 1, 0]
    assert policy.with_counts(table).counts == (2, 2)
    for one in ({"x": np.float32(1.1)}, pd.Series({"x": 1.1}, dtype="float32")):
        assert policy.explain(one).arm.value == 1


def test_a_missing_value_code_is_known_however_the_number_is_written():
    assert POLICY.explain(patient(age="-1.0")).needs == ("age",)
    column = Column("c", "category", levels=("01", "2"), recode={"1": None})
    assert column.read(pd.Series(["01", "1.0"])).missing.tolist() == [False, True]


@pytest.mark.parametrize("wrong", [{"default": 2}, {"default": -1}, {"arms": ARMS[:1]}, {"arms": ARMS * 2}])
def test_a_policy_cannot_name_an_arm_that_it_lacks(wrong):
    with pytest.raises(InputError, match="arms"):
        replace(POLICY, **wrong)


def test_a_range_of_one_value_reads_as_that_value():
    assert Interval("age", 31, 31, includes_low=True).phrase(COLUMNS[0]) == "31 years"


def test_every_public_name_has_an_example_and_describes_its_parameters():
    members = {name: getattr(Policy, name) for name in dir(Policy) if not name.startswith("_")}
    for name, member in members.items():
        if name not in Policy.__dataclass_fields__:
            assert ">>>" in member.__doc__, name
            taken = {*inspect.signature(member).parameters} - {"self"} if callable(member) else ()
            assert all(f"{parameter} : " in member.__doc__ for parameter in taken), name
    assert all(f"{name} : " in Policy.__doc__ for name in Policy.__dataclass_fields__)


def test_a_notebook_shows_the_verdict_and_each_branch_as_text():
    about = Provenance(verdict="single_arm_better", headline="The rules did <worse>")
    html = replace(POLICY, arms=ARMS[:2], provenance=about)._repr_html_()
    for text in ("The rules did <worse>", "For study only", "site is North or West", ARMS[0].name):
        assert escape(text) in html


def test_saved_and_loaded(tmp_path):
    POLICY.save(tmp_path / "policy.json")
    assert Policy.load(tmp_path / "policy.json") == POLICY


def test_version_1_still_opens():
    assert Policy.load(FIXTURE) == POLICY


THREE_ARMS = Policy(
    (replace(POLICY.rules[0], arm=2), replace(POLICY.rules[1], arm=0)),
    COLUMNS,
    (Arm("P", "Placebo"), Arm("L", "Low dose"), Arm("H", "High dose")),
    default=1,
    counts=(10, 20, 30),
    provenance=Provenance("Which dose?", "not_shown", "Simulated.", headline="Low did best", better_arm=1),
)


def test_version_2_still_opens():
    policy = Policy.load(FIXTURE.with_name("policy-v2.json"))
    assert policy == THREE_ARMS
    patients = pd.DataFrame(
        [patient(bmi=35, grade="II"), patient(site=2, bmi=35, grade="II"), patient(site=2)]
    )
    assert policy.predict(patients).tolist() == ["H", "P", "L"]


def test_two_arms_are_saved_as_the_first_release_saved_them_and_more_arms_as_version_2():
    assert POLICY.to_dict() == json.loads(FIXTURE.read_text(encoding="utf-8"))
    assert THREE_ARMS.to_dict()["version"] == replace(THREE_ARMS, rules=()).to_dict()["version"] == 2


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda s: s["rules"][1].update(arm="X"), "rule 2 names the arm “X”"),
        (lambda s: s["rules"][0].pop("arm"), "“arm” is missing from rule 1"),
        (lambda s: s.pop("default"), "“default” is missing"),
        (lambda s: s.update(arms=list("ABCDEFG")), "2 to 6 arms"),
        (lambda s: s.update(arms=["P", "H", "H"]), "same value"),
        (lambda s: s.update(version=1), "need version 2"),
    ],
)
def test_a_damaged_file_of_version_2_is_refused(damage, message):
    saved = THREE_ARMS.to_dict()
    damage(saved)
    with pytest.raises(InputError, match=message):
        Policy.from_dict(saved)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda s: s.update(version=3), "newer IOPL"),
        (lambda s: s.update(format="other"), "not an IOPL policy"),
        (lambda s: s.pop("rules"), "“rules” is missing"),
        (lambda s: s.update(inner="both"), "which arm"),
        (lambda s: s.update(counts=[1]), "counts"),
        (lambda s: s["rules"][0]["conditions"][0].update(low="40"), "not a number"),
        (lambda s: s["rules"][0]["conditions"][0].update(column="pulse"), "“pulse”, which must be listed"),
        (lambda s: s["rules"][0]["conditions"][1].update(values=["9"]), "category"),
    ],
)
def test_a_damaged_file_is_refused(damage, message):
    saved = json.loads(FIXTURE.read_text(encoding="utf-8"))
    damage(saved)
    with pytest.raises(InputError, match=message):
        Policy.from_dict(saved)


@pytest.mark.parametrize("content", [b"", b"a,b\n1,2", b"\xff\xfe\x00", b"[]"])
def test_another_kind_of_file_is_refused(content):
    with pytest.raises(InputError, match="not an IOPL policy"):
        Policy.from_json(content)


@pytest.mark.parametrize(
    ("levels", "labels", "values", "positions"),
    [
        (("0", "1"), {}, [True, "N", "1.0", "2"], [1, 0, 1, -1]),
        (("No", "Yes"), {}, ["y", 0, "TRUE"], [1, 0, 1]),
        (("nein", "ja"), {}, ["Oui", "no", 1], [1, 0, 1]),
        (("1", "2"), {}, ["yes", "02"], [-1, 1]),
        (("1", "2"), {"1": "no", "2": "yes"}, [1, 2, "Yes"], [0, 1, 1]),
        (("1", "2"), {"1": "no", "2": "yes"}, ["Y", "N", 0], [1, 0, -1]),
        (("1", "2"), {"1": "yes", "2": "no"}, ["N", 0], [1, -1]),
        (("01", "1"), {}, ["01", 1], [0, 1]),
    ],
)
def test_other_spellings_of_a_category_match_only_when_they_are_sure(levels, labels, values, positions):
    cells = Column("c", "category", levels=levels, level_labels=labels).read(pd.Series(values, dtype=object))
    assert np.nan_to_num(cells.values, nan=-1).tolist() == positions
