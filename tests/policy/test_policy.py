import itertools
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from iopl import InputError, Policy
from iopl.policy import Arm, Categories, Column, Interval, Rule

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

    rules = [
        Rule(tuple(map(condition, rng.choice(list("abc"), 2, replace=False).tolist()))) for _ in range(4)
    ]
    policy = Policy(tuple(rules), tuple(map(Column, "abc")))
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


def test_saved_and_loaded(tmp_path):
    POLICY.save(tmp_path / "policy.json")
    assert Policy.load(tmp_path / "policy.json") == POLICY


def test_version_1_still_opens():
    assert Policy.load(FIXTURE) == POLICY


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
