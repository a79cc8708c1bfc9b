from itertools import product

import numpy as np
import pandas as pd

from iopl.lookup.counterfactuals import smallest_changes
from iopl.lookup.whatif import WhatIf
from iopl.policy import Categories, Column, Interval, Policy, Rule
from iopl.policy.condition import passes
from tests.policy.random_policies import ARMS, CUTS, random_case

AGE = Column("age", unit="years", low=20, high=80)
WEIGHT = Column("weight", unit="kg", low=40, high=140)
SEX = Column("sex", "category", levels=("F", "M"))
NUMBERS = [v for cut in CUTS for v in (cut, *np.nextafter(cut, [-99, 99]).tolist())]


def every_value(column):
    return [*(column.levels or NUMBERS), *[None] * column.optional]


def arms_by_enumeration(policy, choices):
    table = pd.DataFrame(list(product(*choices.values())), columns=list(choices), dtype=object)
    return set(policy.predict(table).tolist())


def cases(count):
    """Patients with some values not entered, and for each column the values that it may have."""
    for seed in range(count):
        policy, table = random_case(seed, patients=2, arms=[None, 2, 3, 4, 6][seed % 5])
        for row in table.to_dict("records") if policy.rules else []:
            patient = {name: value for name, value in row.items() if value is not None or seed % 2}
            choices = {}
            for name, column in policy.used.items():
                unknown = column.read(pd.Series([row[name]], dtype=object)).missing[0] and not column.optional
                choices[name] = every_value(column) if unknown or name not in patient else [row[name]]
            yield policy, patient, choices


def meeting(condition, column):
    values = every_value(column)
    met = passes(condition, column.read(pd.Series(values, dtype=object)), column)
    return [value for value, holds in zip(values, met, strict=True) if holds]


def test_the_answer_is_given_exactly_when_no_missing_value_could_change_it():
    undecided = 0
    for policy, patient, choices in cases(150):
        arms, answer = arms_by_enumeration(policy, choices), WhatIf(policy, patient).answer
        assert (answer.arm and answer.arm.value) == (arms.pop() if len(arms) == 1 else None)
        assert bool(answer.needs) == (answer.arm is None)
        undecided += answer.arm is None
    assert undecided > 20


def test_every_stretch_of_a_strip_has_the_arm_that_predict_gives():
    for policy, patient, choices in cases(50):
        for column, _, stretches in WhatIf(policy, patient).strips:
            parts = [meeting(stretch.condition, column) for stretch in stretches]
            assert sum(map(len, parts)) == len(every_value(column))
            for values, stretch in zip(parts, stretches, strict=True):
                arms = arms_by_enumeration(policy, {**choices, column.name: values})
                assert arms == {stretch.arm.value} if stretch.arm else len(arms) > 1


def test_the_changes_flip_the_arm_and_are_found_whenever_one_exists():
    flipped = 0
    for policy, patient, choices in cases(100):
        what_if = WhatIf(policy, patient)
        if (arm := what_if.answer.arm) is None:
            continue
        ways = smallest_changes(what_if)
        for way in ways:
            changed = {change.column.name: meeting(change.to, change.column) for change in way.changes}
            assert arms_by_enumeration(policy, {**choices, **changed}) == {way.arm.value} != {arm.value}
            flipped += 1
        recorded = {
            name: column.levels or NUMBERS[:: 1 + (len(choices) > 3)] for name, column in policy.used.items()
        }
        assert ways or arms_by_enumeration(policy, recorded) == {arm.value}
    assert flipped > 50


def test_not_entered_yet_is_not_the_same_as_not_recorded():
    score = Column("score", optional=True)
    policy = Policy((Rule((Interval("score", high=5),)), Rule((Interval("score", low=5),))), (score,))
    assert WhatIf(policy, {}).answer.needs == ("score",)
    assert WhatIf(policy, {"score": None}).answer.arm == policy.arms[0]
    assert WhatIf(policy, {"score": 9}).answer.arm == policy.arms[1]


OLD_MEN_OR_HEAVY = Policy(
    (Rule((Interval("age", low=50), Categories("sex", ("M",)))), Rule((Interval("weight", low=100),))),
    (AGE, WEIGHT, SEX),
)


def changes(**patient):
    ways = smallest_changes(WhatIf(OLD_MEN_OR_HEAVY, patient))
    return [[f"{column.name} {to.phrase(column)}" for column, to in way.changes] for way in ways]


def test_the_smallest_change_comes_first():
    assert changes(age=48, sex="M", weight=60) == [["age above 50 years"], ["weight above 100 kg"]]
    assert changes(age=25, sex="M", weight=99) == [["weight above 100 kg"], ["age above 50 years"]]


def test_a_patient_in_two_rules_must_leave_both():
    assert changes(age=55, sex="M", weight=101) == [
        ["age at most 50 years", "weight at most 100 kg"],
        ["sex F", "weight at most 100 kg"],
    ]


def test_only_a_cut_off_that_flips_the_arm_is_called_near():
    assert WhatIf(OLD_MEN_OR_HEAVY, {"age": 49, "sex": "M", "weight": 60}).near_cut_offs() == [(AGE, 50)]
    assert WhatIf(OLD_MEN_OR_HEAVY, {"age": 49, "sex": "F", "weight": 60}).near_cut_offs() == []
    assert WhatIf(OLD_MEN_OR_HEAVY, {"age": 40, "sex": "M", "weight": 60}).near_cut_offs() == []


def test_a_value_is_asked_for_only_if_it_would_decide():
    assert WhatIf(OLD_MEN_OR_HEAVY, {"sex": "F"}).answer.needs == ("weight",)
    assert WhatIf(OLD_MEN_OR_HEAVY, {"weight": 120}).answer.rules == (2,)


def test_a_change_must_also_escape_the_rules_above_that_give_another_arm():
    rules = (Rule((Interval("weight", low=100),), 2), Rule((Interval("age", low=50),), 1))
    policy = Policy(rules, (AGE, WEIGHT), ARMS[:3])
    ways = smallest_changes(WhatIf(policy, {"age": 45, "weight": 102}))
    assert [(way.arm, [to for _, to in way.changes]) for way in ways] == [
        (ARMS[0], [Interval("weight", high=100)]),
        (ARMS[1], [Interval("weight", high=100), Interval("age", low=50)]),
    ]
    assert WhatIf(policy, {"age": 70}).answer.needs == ("weight",)
    assert WhatIf(policy, {"weight": ">120"}).answer.arm == ARMS[2]
