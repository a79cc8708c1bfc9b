"""Whatever leaves a fit states its question, and shows the rules on the scale of the verdict."""

import re
from base64 import b64decode
from functools import cache
from xml.etree import ElementTree

import numpy as np
import pytest

import iopl
from iopl.evidence.findings import Estimate
from iopl.experiments.comparison import findings
from iopl.experiments.comparison.run import own_entry
from iopl.lookup.batch import apply_policy
from iopl.lookup.edit_effects import Edit
from iopl.lookup.patient_list import PatientList
from iopl.report import raster
from iopl.report import validation as validation_report
from iopl.report.document import report_html
from iopl.report.evaluated_policy import EvaluatedPolicy
from iopl.report.sections import rules, sizes, values
from iopl.report.text import policy_text, summary
from iopl.workspace import Workspace
from tests.dashboard import app_test, literal_text, save_result
from tests.trials import OPTIONS, OUTCOMES, analyze, planted_trial

LEAST = 0.05
SCALE = "counting harms and costs"
POPULATION = "patients whose smoker is yes"


@cache
def smokers():
    return analyze(planted_trial(1500), "binary", min_benefit=LEAST, where=["smoker=yes"])


@cache
def validated():
    options = {**OPTIONS, **OUTCOMES["binary"], "where": ["smoker=yes"]}
    return iopl.validate(smokers().policy, planted_trial(1500, seed=1), **options)


def words_on(svg):
    texts = ElementTree.fromstring(svg).findall(".//{*}text")
    return " ".join(" ".join("".join(text.itertext()) for text in texts).split())


def test_results_the_editor_and_compare_give_the_same_net_values():
    result = smokers()
    on_results = {row.label: row.value for row in values.value_rows(EvaluatedPolicy.fitted(result))}
    rows = Edit(result, result.policy, result.policy, "the rules").rows(result.check)
    held_out, drug, placebo, training = (row.value for row in rows)
    # Fewer relapses are better, so a cost adds to them.
    assert drug.estimate == pytest.approx(result.arms.values[1].estimate + LEAST)
    assert placebo == result.arms.values[0]
    assert held_out.estimate == pytest.approx(result.check.value.estimate + LEAST * result.check.shares[1])
    assert held_out.estimate - drug.estimate == pytest.approx(result.check.vs_arms[1].estimate)
    assert (held_out, drug) == (
        on_results["The rules, on held-out patients"],
        on_results["Everyone gets drug"],
    )
    assert training == pytest.approx(on_results["The rules, on training patients"])

    (row,) = findings.values_frame([own_entry(result)], result).itertuples()
    assert Estimate(row.held_out, row.held_out_low, row.held_out_high) == held_out
    assert SCALE in row.held_out_scale
    assert row.question == result.question.text
    table = findings.values_table([own_entry(result)], result).set_index("Method")
    assert table.loc["Everyone on drug", f"Held-out, {SCALE}"].startswith(f"{100 * drug.estimate:.1f} ")
    by_size = sizes.sizes_table(result).set_index("Size").filter(like="(fitted)", axis=0)
    assert by_size[f"Held-out value, {SCALE}"].item().startswith(f"{100 * held_out.estimate:.1f} ")


def test_each_rule_is_held_to_the_least_benefit():
    result, validation = smokers(), validated()
    (section,) = (s for s in validation_report.sections(validation) if s.title == "Does each rule hold?")
    picture, text = words_on(section.figures[0].svg()), validation_report.validation_text(validation)
    assert SCALE in picture
    for effect in validation.rules:
        (difference,) = effect.versus.values()
        benefit = 100 * (-difference.estimate + (-LEAST if effect.arm == 1 else LEAST))
        assert f"{benefit:+.1f}".replace("-", "−") in picture
        assert f"by {abs(benefit):.1f} in 100" in text

    picture = words_on(rules.rule_by_rule(EvaluatedPolicy.fitted(result))[0].figures[0].svg())
    in_rule = result.policy.branch(result.cohort.covariates) == 0
    placebo, drug = np.mean(result.scores.by_arm[in_rule], axis=0)
    assert SCALE in picture
    assert f"{100 * (placebo - drug - LEAST):+.1f}".replace("-", "−") in picture


def test_text_and_lists_state_the_question():
    result, question = smokers(), smokers().question.text
    assert POPULATION in question
    assert "5 in 100" in question
    assert question in summary(result)
    assert question in " ".join(policy_text(result.policy).split())
    assert POPULATION in result._repr_html_()
    assert validated().question.text in validation_report.validation_text(validated())
    table = planted_trial(5)
    table.attrs.update(labels={}, reading={})
    patients = PatientList(table, table)
    applied = apply_policy(result.policy, patients, {name: name for name in result.policy.used})
    assert applied.csv().decode().count(question) == 5


def test_a_report_and_each_picture_from_it_state_the_question(monkeypatch):
    monkeypatch.setattr(raster, "png", lambda svg: None)
    reports = {
        report_html(smokers()): smokers().question,
        validation_report.validation_html(validated()): validated().question,
    }
    for html, question in reports.items():
        for line in ("<title>(.*?)</title>", '<p class="extent">(.*?)</p>'):
            assert POPULATION in re.search(line, html)[1]
        pictures = re.findall(r'data:image/svg\+xml;base64,([^"]+)', html)
        assert len(pictures) > 2
        assert all(question.text in words_on(b64decode(picture)) for picture in pictures)


@pytest.mark.parametrize("page", ["results", "lookup", "many", "editor", "compare", "validate"])
def test_each_page_states_the_question(page):
    text = literal_text(app_test(page, analysis=save_result(Workspace(), smokers()).id))
    for part in (POPULATION, smokers().question.outcome.definition, "of drug: 5 in 100"):
        assert part in text
