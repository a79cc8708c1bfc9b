from xml.etree import ElementTree

import pytest

from iopl.errors import InputError
from iopl.lookup.strips import strips_svg
from iopl.lookup.whatif import WhatIf
from iopl.lookup.wording import outside_the_trial, typed_number
from iopl.policy import Column, Policy
from tests.policy.random_policies import random_case


@pytest.mark.parametrize(
    ("text", "number"), [(" 70,5", 70.5), ("−2", -2), ("0,125", 0.125), ("", None), (">90", ">90")]
)
def test_numbers_are_read_as_people_type_them(text, number):
    assert typed_number(text) == number


@pytest.mark.parametrize("text", ["1,200", "70 kg", "nan", "inf", "1_0", "1e999"])
def test_a_doubtful_number_is_not_guessed_at(text):
    with pytest.raises(InputError):
        typed_number(text)


@pytest.mark.parametrize(("age", "is_outside"), [(80, False), (81, True), (">70", False), (">90", True)])
def test_a_patient_outside_the_trial_is_pointed_out_even_with_no_rule(age, is_outside):
    policy = Policy((), (Column("age", low=20, high=80),))
    assert bool(outside_the_trial(policy, {"age": age})) == is_outside


@pytest.mark.parametrize("width", [320, 500])
def test_strips_are_legible_and_keep_names_as_text(width):
    for seed in range(30):
        policy, table = random_case(seed, patients=1, arms=2 + seed % 5)
        picture = ElementTree.fromstring(strips_svg(WhatIf(policy, table.iloc[0].to_dict()), width))
        lines = picture.findall(".//{*}text")
        text = "".join("".join(line.itertext()) for line in lines)
        assert all(" ".join(name.split()) in text for name in policy.used)
        assert all(float(line.get("font-size")) >= 12 for line in lines)
