from itertools import product

import pandas as pd
import pytest

from iopl.lookup import cards
from iopl.lookup.whatif import WhatIf
from iopl.policy import Arm, Column, Interval, Policy, Provenance, Rule

ARMS = (Arm(0, "Placebo"), Arm(1, "Drug"), Arm(2, "Surgery"))
OLD = (Rule((Interval("age", low=60),)),)


def everything_said(policy):
    said = [str(policy), policy._repr_html_(), policy.stance.note, cards.evidence_html(policy)]
    said += map(str, policy.explain(pd.DataFrame({"age": [30, 70, None]})))
    for patient in ({}, {"age": 30}, {"age": 70}) if policy.rules else ():
        said += [cards.answer_html(WhatIf(policy, patient)), cards.changes_html(WhatIf(policy, patient))]
    return " ".join(said)


@pytest.mark.parametrize(
    "verdict", ["tailoring_helps", "not_shown", "single_arm_better", "not_checked", "new"]
)
def test_only_rules_that_were_shown_to_help_recommend(verdict):
    for arms, better, headline in product((2, 3), (None, 0, 1), ("", "A headline")):
        about = Provenance(verdict=verdict, better_arm=better, headline=headline)
        said = everything_said(Policy(OLD, (Column("age"),), ARMS[:arms], provenance=about))
        assert ("recommend" in said.lower()) == (verdict == "tailoring_helps")
        assert ("Do not treat by them" in said) == (verdict == "single_arm_better")


@pytest.mark.parametrize(("better", "is_advice"), [(1, True), (None, False), (0, False)])
def test_with_no_rule_everyone_is_given_an_arm_only_if_it_was_shown_to_be_better(better, is_advice):
    about = Provenance(verdict="not_shown", better_arm=better, headline="A headline")
    said = everything_said(Policy((), (Column("age"),), ARMS, default=1, provenance=about))
    assert ("Give everyone" in said) == is_advice
    assert ("Drug is only the default" in said) != is_advice
    assert "recommend" not in said.lower()


def test_the_note_names_the_better_arm_and_says_if_the_data_were_observational():
    about = Provenance(verdict="not_shown", better_arm=0, outcome={"observational": True, "min_benefit": 2})
    assert Policy(OLD, (Column("age"),), ARMS, provenance=about).stance.note == (
        "Unconfirmed: these rules were not shown to help. For patients overall, Placebo is the best choice, "
        "counting harms and costs. The data were observational, not randomised."
    )
