"""The offline calculator in Chromium, held equal to Python on generated patients and policies."""

import re
from dataclasses import replace
from functools import cache
from importlib.resources import files
from itertools import count
from pathlib import Path

import numpy as np
import pytest

from iopl.errors import InputError
from iopl.lookup import expected_wording
from iopl.lookup.calculator.document import calculator_html
from iopl.lookup.calculator.fields import fields_of
from iopl.lookup.expected import expected_for, further_for
from iopl.lookup.further_wording import further_row
from iopl.lookup.whatif import WhatIf
from iopl.lookup.wording import typed_number
from iopl.policy import Arm, Categories, Column, Interval, Policy, Rule
from iopl.policy.editing import with_rules
from iopl.policy.provenance import Provenance
from tests.lookup.results import with_further_outcomes
from tests.outcome_model import fitted

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("calculator")]

CUTS = {"age": [50, 62, 75], "marker": [0.5, 1.25, 2]}
STRANGE = {"age": ["22", "101", "300", "-1", ">90", "<18"], "marker": ["0", "9", "1e3", "<0.01", "999"]}
UNRECORDED, OTHER = "Not recorded", "None of these"

# Enters each patient, and reads the page.
ANSWERS = """(patients) => patients.map((patient) => {
    document.getElementById("clear").click();
    for (const [name, typed] of Object.entries(patient)) {
        const field = document.getElementsByName(name)[0];
        if (field.options) field.selectedIndex = [...field.options].findIndex(({text}) => text === typed);
        else if (typed === "Not recorded") field.parentElement.querySelector("[type=checkbox]").click();
        else field.value = typed;
        field.dispatchEvent(new Event("input", {bubbles: true}));
    }
    const all = (selector) => [...document.querySelectorAll(selector)];
    return {
        ...Object.fromEntries(all("#answer [id]").map((part) => [part.id, part.textContent])),
        needs: all(".needed:not([hidden])").map((mark) => mark.parentElement.control.name),
        steps: all("#path li").map((step) => step.className),
        errors: all(".error:not(:empty)").map((error) => error.textContent),
        tables: all("#outcomes table").map((table) => [...table.rows].map((row) => row.cells[1].textContent)),
        others: all("#further tr").map(
            (row) => [...row.querySelectorAll("th, b, span")].map((part) => part.textContent)),
    };
})"""


@pytest.fixture
def show(page, tmp_path):
    numbers, faults = count(), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))

    def open_calculator(policy):
        path = tmp_path / f"{next(numbers)}.html"
        path.write_text(calculator_html(policy), encoding="utf-8")
        page.goto(path.as_uri())
        return page

    yield open_calculator
    assert not faults


@cache
def modelled(kind, arms):
    """The marker has blanks, and one site is rare."""
    trial = fitted.trial(kind, 1200, arms=arms)
    trial.loc[::9, "marker"] = np.nan
    trial.loc[:3, "site"] = "West"
    return fitted.fit(trial, kind)[0]


def random_rules(rng, policy, rules):
    def condition(column):
        missing = column.optional and rng.random() < 0.5
        if column.kind != "number":
            chosen = rng.choice(column.levels, rng.integers(1, len(column.levels)), replace=False)
            return Categories(column.name, tuple(chosen.tolist()), missing)
        low, high = sorted(rng.choice(CUTS[column.name], 2, replace=False).tolist())
        low, high = [(low, None), (None, high), (low, high)][rng.integers(3)]
        return Interval(column.name, low, high, missing, rng.random() < 0.5, rng.random() < 0.5)

    def rule():
        chosen = rng.choice(len(policy.columns), rng.integers(1, 4), replace=False)
        return Rule(tuple(condition(policy.columns[k]) for k in chosen), int(rng.integers(len(policy.arms))))

    return with_rules(policy, tuple(rule() for _ in range(rules)), int(rng.integers(len(policy.arms))))


def random_patient(rng, policy):
    """As typed. A blank field is left out."""
    typed, blanks = {}, rng.choice([0, 0.3, 0.6])
    for field in fields_of(policy):
        column = field.column
        choices = [column.level_title(level) for level in column.levels]
        if column.kind == "number":
            cut = rng.choice(CUTS[column.name])
            near = f"{cut * rng.uniform(0.7, 1.3):.2f}"
            bound = rng.choice([">{}", ">= {}", "<{}", "≤{}", "{}+"]).format(rng.choice([f"{cut:g}", near]))
            choices = [f"{cut:g}", near, bound, str(rng.choice(STRANGE[column.name]))]
            choices += [choice.replace(".", ",") for choice in choices[:3]]
        elif field.may_be_other and rng.random() < 0.3:
            choices.append(OTHER)
        if field.may_be_unrecorded:
            choices.append(UNRECORDED)
        if rng.random() >= blanks:
            typed[column.name] = str(rng.choice(choices))
    return typed


def as_values(typed):
    values = {name: typed_number(text) for name, text in typed.items() if name in CUTS and text != UNRECORDED}
    return {name: None if text == UNRECORDED else values.get(name, text) for name, text in typed.items()}


def assert_same_arm(policy, patient, shown):
    what_if = WhatIf(policy, patient)
    answer = what_if.answer
    # `explain` takes a value that is left out as not recorded, where the trial had blanks. A form cannot.
    if all(name in patient for name, column in policy.used.items() if column.optional):
        answer = policy.explain(patient)
        if policy.rules and answer.branch is not None and answer.branch < len(policy.rules):
            assert shown["reason"].startswith(f"Rule {answer.branch + 1} applies"), patient
    assert shown["needs"] == list(answer.needs), patient
    if answer.arm is None:
        assert shown["decision"].startswith("To follow the rules, enter "), patient
    else:
        assert shown["decision"] == f"{policy.stance.gives(answer.arm)}.", patient
    if policy.rules:
        reached = tuple(j for j, step in enumerate(shown["steps"]) if step in ("taken", "open"))
        assert reached == what_if.outlook({}).branches, patient
    return answer.arm


def assert_same_outcomes(policy, patient, arm, shown):
    expected, frame = expected_for(policy.model, patient), policy.expected(patient)
    assert bool(shown["refusal"]) == frame.isna().all(axis=None), patient
    if expected.refusal:
        assert not shown["tables"] and not shown["others"]
        assert OTHER in expected.refusal or shown["refusal"].startswith(expected.refusal), patient
        return
    assert shown["notes"] == " ".join(expected.notes), patient
    for figures, rows in zip(expected.figures, shown["tables"], strict=True):
        rounding = expected_wording.rounding_of(figures)
        arms = [figures.by_arm[k] for k in expected_wording.display_order(len(policy.arms))]
        written = [f"{rounding.amount(e.estimate)} ({rounding.span(e.low, e.high)})" for e in arms]
        assert rows[: len(arms)] == written, patient
        sentence = expected_wording.differences(figures, policy.arms)
        differences = ".*".join(f" {re.escape(row)}[.;]" for row in rows[len(arms) :])
        assert len(rows) == 2 * len(arms) - 1
        assert re.search(differences, sentence), patient
    assert [each.estimate for each in expected.figures[0].by_arm] == frame.iloc[0, ::3].tolist()
    narrowing = f"{shown['differ']} {shown['narrow']}".strip()
    assert narrowing == expected_wording.narrowing(expected, policy.arms), patient
    further = further_for(policy, patient)
    assert shown["others"] == [list(further_row(each, policy.arms)) for each in further], patient
    apart = expected_wording.disagreement(expected.figures[0], policy, arm, further)
    assert shown["disagreement"] == apart, patient


@pytest.mark.parametrize(
    ("kind", "arms", "rules"),
    [("binary", 2, 0), ("binary", 2, 2), ("continuous", 3, 4), ("survival", 2, 1), ("survival", 6, 5)],
)
def test_the_arm_and_the_outcomes_are_those_of_python(show, kind, arms, rules):
    rng = np.random.default_rng(rules)
    policy = random_rules(rng, modelled(kind, arms), rules)
    if kind == "continuous":
        policy = replace(policy, provenance=Provenance(outcome={"min_benefit": 3.0}))
    typed = [{}, *(random_patient(rng, policy) for _ in range(50))]
    answers = show(policy).evaluate(ANSWERS, typed)
    for patient, shown in zip(map(as_values, typed), answers, strict=True):
        assert_same_outcomes(policy, patient, assert_same_arm(policy, patient, shown), shown)
    assert 20 < sum(bool(shown["tables"]) for shown in answers) < len(answers)


@pytest.mark.parametrize(("main", "arms", "others"), [("rate", 2, 3), ("competing", 3, 5)])
def test_further_outcomes_are_those_of_python(show, main, arms, others):
    rng = np.random.default_rng(arms)
    policy = random_rules(rng, with_further_outcomes(main, arms).policy, 2)
    typed = [{}, *(random_patient(rng, policy) for _ in range(50))]
    answers = show(policy).evaluate(ANSWERS, typed)
    for patient, shown in zip(map(as_values, typed), answers, strict=True):
        assert_same_outcomes(policy, patient, assert_same_arm(policy, patient, shown), shown)
    assert len(answers[0]["others"]) == others
    assert any(shown["disagreement"].startswith("By the weights given") for shown in answers)


def test_rules_without_a_model_give_the_arm_of_python_and_say_what_they_lack(show):
    rng = np.random.default_rng(0)
    for rules in (1, 2, 3, 4, 6, 8, 34):
        policy = random_rules(rng, replace(modelled("continuous", 3), model=None), rules)
        typed = [random_patient(rng, policy) for _ in range(25)]
        page = show(policy)
        for patient, shown in zip(map(as_values, typed), page.evaluate(ANSWERS, typed), strict=True):
            assert_same_arm(policy, patient, shown)
    assert expected_wording.NO_MODEL in page.inner_text("#answer")


def test_a_model_that_predicts_poorly_says_so(show):
    policy = modelled("binary", 2)
    calibration = replace(policy.model.calibration, c_statistic=0.52, miscalibrated=False)
    weak = replace(policy, model=replace(policy.model, calibration=calibration))
    assert "predict this outcome poorly" not in show(policy).inner_text("#answer")
    assert "predict this outcome poorly" in show(weak).inner_text("#answer")


@pytest.mark.parametrize("name", ["policy-v1.json", "policy-v2.json"])
def test_a_policy_file_of_an_earlier_release_gets_an_answer(show, name):
    policy = Policy.load(Path(__file__).parents[1] / "fixtures" / name)
    page = show(policy)
    assert page.locator(".field").count() == len(policy.used)
    assert "enter" in page.inner_text("#decision")
    assert expected_wording.NO_MODEL in page.inner_text("#answer")


def by_age(column, **more):
    return Policy((Rule((Interval(column.name, low=60),)),), (column,), **more)


def test_bad_input_gets_the_message_of_the_lookup_and_no_answer(show):
    texts = [
        "old",
        "1,250",
        "70 years",
        "1.2.3",
        "1,2,3",
        ">",
        ">1,250",
        "inf",
        "1e999",
        "0x50",
        "7_0",
        "6 5",
    ]
    answers = show(by_age(Column("age"))).evaluate(ANSWERS, [{"age": text} for text in texts])
    for text, shown in zip(texts, answers, strict=True):
        with pytest.raises(InputError) as refusal:
            typed_number(text)
        assert shown["errors"] == [str(refusal.value)]
        assert shown["decision"] == "Correct age to see the answer."


def test_codes_the_range_and_the_population_are_heeded(show):
    adults = {"column": "age", "label": "", "relation": ">=", "values": ["18"]}
    about = Provenance(outcome={"population": "adults", "filters": [adults]})
    policy = by_age(Column("age", low=18, high=90, recode={"999": None, "888": "40"}), provenance=about)
    ages = [17.5, 18, 91, 999, 888]
    answers = show(policy).evaluate(ANSWERS, [{"age": str(age)} for age in ages])
    for age, shown in zip(ages, answers, strict=True):
        assert_same_arm(policy, {"age": age}, shown)
        assert shown["notes"] == " ".join(policy.explain({"age": age}).notes)


def test_text_stays_text_and_nothing_is_requested_or_kept(show, page):
    text = '</script><b id="bold">"{title}" $& <!--'
    arms = (Arm(0, f"A {text}"), Arm(1, f"B {text}"))
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    show(by_age(Column(text, unit=text), arms=arms, provenance=Provenance(text, sentence=text)))
    assert page.inner_text("#decision") == f"To follow the rules, enter {text}."
    assert page.locator("input").get_attribute("name") == text
    page.locator("input").fill("70")
    page.keyboard.press("Enter")
    assert arms[1].name in page.inner_text("#answer")
    assert not page.locator("#bold").count()
    assert requests == [page.url]
    assert page.evaluate("[localStorage.length, sessionStorage.length, document.cookie]") == [0, 0, ""]
    page.goto("about:blank")
    page.go_back()
    assert page.locator("input").input_value() == ""


@pytest.mark.parametrize("has_further", [False, True])
def test_it_fits_a_phone_passes_axe_and_prints_on_one_page(show, page, has_further):
    policy = with_further_outcomes("competing", 3).policy if has_further else modelled("survival", 6)
    page.set_viewport_size({"width": 340, "height": 700})
    show(random_rules(np.random.default_rng(0), policy, 8))
    page.evaluate(files("axe_playwright_python").joinpath("axe.min.js").read_text("utf-8"))
    for scheme, age in (("dark", "old"), ("dark", "70"), ("light", "70")):
        page.emulate_media(color_scheme=scheme)
        page.fill("[name=age]", age)
        assert page.evaluate("axe.run().then((found) => found.violations.map((each) => each.id))") == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1
