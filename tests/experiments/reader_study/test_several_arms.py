"""A study of three to six arms, from the policy to the researcher's figures."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import iopl
from iopl.errors import InputError
from iopl.experiments.reader_study.building import build_design
from iopl.experiments.reader_study.design import ARM_KEYS
from iopl.experiments.reader_study.export import answer_table
from iopl.experiments.reader_study.questionnaire import next_step
from iopl.experiments.reader_study.statistics import measures
from iopl.policy import Interval, Rule
from iopl.workspace import Workspace
from iopl.workspace.participation import Participation
from iopl.workspace.studies import Studies
from tests.dashboard import app_test, literal_text
from tests.experiments.reader_study.designs import scripted, take_part
from tests.trials import planted_trial


def dose_by_age(age, arms):
    return min((age - 30) // 9, arms - 1)


@pytest.fixture(scope="module", params=[3, 6])
def design(request):
    """The flowchart gives a higher dose for every nine years of age, and so uses every arm."""
    arms, rng = request.param, np.random.default_rng(1)
    table = planted_trial(300)
    dose = rng.integers(arms, size=len(table))
    suits = dose == [dose_by_age(age, arms) for age in table["age"]]
    result = iopl.analyze(
        table.assign(arm=[f"Dose {k}" for k in dose], score=3 * suits + rng.normal(size=len(table))),
        treatment="arm",
        arms=[f"Dose {k}" for k in range(arms)],
        outcome="score",
        better="higher",
        covariates=["age"],
        rules=0,
    )
    rules = tuple(Rule((Interval("age", 29.5 + 9 * k),), k) for k in reversed(range(1, arms)))
    return build_design(result, replace(result.policy, rules=rules, default=0, counts=()), 6)


@pytest.fixture
def study(design):
    return Studies(Workspace()).create("Doses", design)


@pytest.fixture
def link(study):
    return Participation(Workspace().database, study.token)


def answer_correctly(link, ticket):
    link.begin(ticket)
    while step := next_step(link.design, link.response(ticket)):
        value = scripted(step)
        if step.kind == "patient":
            value = link.design.systems[step.system].tasks[step.task].correct
        link.answer(ticket, step, value)


def test_the_two_systems_come_first_equally_often(link):
    for ticket in "abcd":
        link.begin(ticket)
    orders = Counter(link.response(ticket).order for ticket in "abcd")
    assert orders == {("flowchart", "tree"): 2, ("tree", "flowchart"): 2}


def test_every_arm_is_an_answer_and_reaches_the_figures_and_the_table(design, study, link):
    answer_correctly(link, "right")
    take_part(link, "always the second arm")
    responses, arms = Studies(Workspace()).responses(study.id), len(design.arms)
    assert measures(design, responses)["accuracy"]["Flowchart"].tolist() == pytest.approx([100, 100 / arms])

    table = answer_table(design, responses)
    assert table["finished"].tolist() == ["yes", "yes"]
    assert not any(name.startswith("score") for name in table.columns)
    ages = [int(task.facts[0][1]) for task in design.systems["flowchart"].tasks]
    chosen = [table.loc[0, f"flowchart_patient_{n}"] for n in range(1, 7)]
    assert chosen == [f"Dose {dose_by_age(age, arms)}" for age in ages]
    assert len(set(chosen)) == arms


def test_an_arm_that_the_study_lacks_is_refused(design, link):
    take_part(link, "a", most=2)
    step = next_step(design, link.response("a"))
    for absent in (*ARM_KEYS[len(design.arms) :], "seventh"):
        with pytest.raises(InputError, match="Choose one of the answers"):
            link.answer("a", step, absent)


def test_the_participant_s_page_offers_every_arm_and_saves_the_last(design, study, link):
    take_part(link, "a", most=2)
    step, last = next_step(design, link.response("a")), ARM_KEYS[len(design.arms) - 1]
    app = app_test("participate", study=study.token, participant="a")
    assert len(app.radio[0].options) == len(design.arms)
    app.radio[0].set_value(last)
    next(button for button in app.button if button.label == "Next").click().run()
    assert link.response("a").value(step) == last


def test_the_researcher_s_tabs_show_it(design, study, link):
    answer_correctly(link, "a")
    for tab, words in (
        ("results", f"gets 1 in {len(design.arms)} right"),
        ("participants", "flowchart 1, tree 0"),
        ("systems", "Tree"),
    ):
        app = app_test("studies", study=study.id, tab=tab)
        assert not app.exception
        assert words in literal_text(app)
