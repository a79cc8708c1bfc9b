from dataclasses import replace

import numpy as np
import pytest

from iopl.plots.flowchart import flowchart_pages, flowchart_svg
from iopl.plots.svg import text_width, wrap
from iopl.policy import Provenance, Rule
from tests.plots import samples
from tests.plots.samples import parse, words


def branches(svg):
    return parse(svg).findall(".//*[@data-branch]")


def marks(branch):
    return [mark.get("data-met") for mark in branch.findall(".//*[@data-met]")]


def lit(svg):
    return [b.get("data-branch") for b in branches(svg) if b.find(".//*[@data-taken]") is not None]


def follow_by_hand(svg, patient):
    """The arm that someone gets to by reading the chart's words alone."""
    columns = {column.title: column for column in samples.COLUMNS}

    def holds(sentence):
        title, phrase = sentence.split(" is ", 1)
        column, value = columns[title], patient[columns[title].name]
        if value != value:
            return phrase.endswith("not recorded")
        phrase = phrase.removesuffix(", or not recorded").removesuffix(column.unit).strip()
        if column.levels:
            return column.level_title(value) in phrase.replace(" or ", ", ").split(", ")
        ends = (end.rsplit(" ", 1) for end in phrase.split(" and "))
        return all({"above": value > float(cut), "at most": value <= float(cut)}[how] for how, cut in ends)

    for branch in branches(svg):
        sentences = [words(condition) for condition in branch.findall(".//*[@data-condition]")]
        if branch.get("data-branch") == "else" or all(map(holds, sentences)):
            return words(branch.find(".//*[@data-arm]"))
    raise AssertionError("The chart has no last branch.")


@pytest.mark.parametrize("seed", range(8))
def test_reading_the_chart_gives_what_predict_gives_also_on_cut_offs_and_with_missing_values(seed):
    policy = samples.random_policy(np.random.default_rng(seed), 1 + seed, arms=2 + seed % 5)
    patients = samples.cohort(40, seed).covariates.to_dict("records")
    for condition in (c for rule in policy.rules for c in rule.conditions):
        cuts = [getattr(condition, end, None) for end in ("low", "high")]
        patients += [{**p, condition.column: cut} for cut in filter(None, cuts) for p in patients[:4]]
    svg = flowchart_svg(policy, counts=False, width=(760, 320)[seed % 2])
    assert [follow_by_hand(svg, p) for p in patients] == [policy.explain(p).arm.title for p in patients]


@pytest.mark.parametrize("seed", range(6))
def test_the_lit_branch_is_the_one_that_explain_names(seed):
    rng = np.random.default_rng(seed)
    policy = samples.random_policy(rng, 4, arms=2 + seed % 3)
    for patient in samples.cohort(12, seed).covariates.to_dict("records"):
        patient.pop(rng.choice(["age", "af", "nothing"]), None)
        decision = policy.explain(patient)
        svg = flowchart_svg(policy, patient=patient)
        shown = [int(arm.get("data-arm")) for arm in parse(svg).findall(".//*[@data-taken]")]
        assert [policy.arms[arm] for arm in shown] == ([] if decision.branch is None else [decision.arm])
        assert lit(svg) == [
            ["1", "2", "3", "4", "else"][k] for k in policy.match(patient).decide().branches if k >= 0
        ]


def test_conditions_are_ticked_crossed_or_unknown_and_later_matches_are_named():
    svg = flowchart_svg(samples.policy(), patient={"age": 65, "sbp": 120, "site": "back", "score": 70})
    assert [marks(branch) for branch in branches(svg)] == [
        ["yes", "yes"],
        ["no", "unknown", "yes"],
        ["yes"],
        [],
    ]
    assert lit(svg) == ["1"]
    assert ["also applies" in words(branch) for branch in branches(svg)] == [False, False, True, False]


def test_no_arm_is_lit_when_an_unknown_value_would_decide():
    assert lit(flowchart_svg(samples.policy(), patient={"sbp": 120, "site": "back", "score": 90})) == []


def test_each_branch_shows_the_patients_it_takes():
    policy = samples.policy()
    taken = np.bincount(policy.branch(samples.cohort().covariates))
    for branch, patients in zip(branches(flowchart_svg(policy)), taken, strict=True):
        assert f"{patients} patients{patients / 300:.0%}" in words(branch)
    assert "patients" not in words(parse(flowchart_svg(policy, counts=False)))


@pytest.mark.parametrize(
    ("verdict", "better_arm", "title"),
    [
        ("not_shown", 1, "The same arm for everyone: Aspirin"),
        ("not_shown", None, "No rule, and no clear choice of arm"),
        ("not_shown", 0, "No ruleWhere an arm must be named"),
        ("not_checked", None, "No ruleWhere an arm must be named"),
    ],
)
def test_with_no_rule_only_an_arm_that_was_shown_to_be_better_is_put_forward(verdict, better_arm, title):
    about = Provenance(verdict=verdict, headline="A headline", better_arm=better_arm)
    assert words(parse(flowchart_svg(replace(samples.policy([], 1), provenance=about)))).startswith(title)


@pytest.mark.parametrize("verdict", ["tailoring_helps", "not_shown", "single_arm_better", "not_checked"])
def test_only_rules_that_help_fill_the_patients_arm(verdict):
    policy = replace(samples.policy(), provenance=Provenance(verdict=verdict))
    for evidence in (True, False):
        svg = flowchart_svg(policy, patient={"age": 50, "sbp": 120}, evidence=evidence)
        box = parse(svg).find(".//*[@data-taken]/{*}rect")
        assert (box.get("fill") == box.get("stroke")) == (verdict == "tailoring_helps" or not evidence)


def test_a_rule_without_conditions_takes_everyone():
    svg = flowchart_svg(samples.policy([Rule(())]), patient={})
    assert "any patient" in words(parse(svg))
    assert lit(svg) == ["1"]


def test_a_caption_carries_the_verdict():
    policy = replace(samples.policy(), provenance=Provenance("Who?", "not_shown", "It was not shown."))
    assert "It was not shown." in words(parse(flowchart_svg(policy, caption=True)))
    assert "It was not shown." not in words(parse(flowchart_svg(policy)))


def test_a_long_chart_is_cut_into_pages_without_losing_a_branch():
    pages = flowchart_pages(samples.random_policy(np.random.default_rng(0), 30), 500, 900)
    numbers = [branch.get("data-branch") for page in pages for branch in branches(page)]
    assert numbers == [*map(str, range(1, 31)), "else"]
    heights = [int(parse(page).get("height")) for page in pages]
    assert heights[0] <= 500 < max(heights) <= 900


@pytest.mark.parametrize("text", ["a few short words " * 9 + "end", "W" * 90, "收缩压" * 30, "x " + "y" * 99])
def test_wrapping_loses_nothing_and_keeps_to_its_width(text):
    lines = ["".join(piece for piece, _ in line) for line in wrap(text, 200, 14)]
    assert "".join(lines) == text
    assert max(text_width(line, 14) for line in lines) <= 200 + 1e-9
