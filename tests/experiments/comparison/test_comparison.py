import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from iopl.analysis import score
from iopl.codec import from_plain
from iopl.errors import InputError
from iopl.evidence.findings import Estimate
from iopl.evidence.judging import Judge
from iopl.experiments.comparison import findings
from iopl.experiments.comparison.run import Comparison, compare, own_entry
from iopl.learners.comparators import optimal_tree
from iopl.progress import Monitor, Stopped
from iopl.workspace.migrations.stored_json import upgrade_comparison
from tests.trials import analyze, planted_trial, small_result

pytestmark = pytest.mark.xdist_group("comparison")
STORED = Path(__file__).with_name("comparison-1.json")


def run(result, monitor=Monitor(), **parameters):  # noqa: B008
    return from_plain(
        json.loads(json.dumps(compare(result, parameters, monitor), allow_nan=False)), Comparison
    )


@pytest.fixture(scope="module")
def relapse():
    """A yes/no outcome of which less is better, so that a lost sign would show."""
    result = small_result("binary")
    return result, run(result, methods=["iopl", "linear_score", "decision_list"], sizes=[1]).entries


def test_the_values_are_those_of_the_models_shown(relapse):
    result, entries = relapse
    X, rows = result.cohort.covariates, np.arange(len(result.cohort))
    ours, points, clauses = entries
    answers = ours.policy.assign(X), points.card.predict(X), clauses.tree.predict(X)
    received = result.scores.by_arm[rows, result.cohort.arm].mean()
    for entry, assigned in zip(entries, answers, strict=True):
        expected = result.scores.by_arm[rows, assigned].mean()
        assert entry.training.estimate == pytest.approx(expected)
        assert entry.empirical_risk == pytest.approx(expected - received, abs=1e-6)


def test_our_own_rows_have_the_held_out_values_of_the_results_page(relapse):
    result, (ours, *_) = relapse
    alone = small_result("binary", rules=1, smoothing="on")
    assert (ours.check, ours.policy.rules) == (alone.check, alone.policy.rules)
    largest = result.sizes[-1]
    [entry] = run(result, methods=["iopl"], sizes=[largest.rules]).entries
    assert entry.check.value == largest.check.value


@pytest.mark.parametrize("smoothing", ["on", "off"])
def test_a_comparator_is_given_the_rewards_that_our_rules_were_fitted_to(smoothing):
    result, given = small_result("binary", rules=1, smoothing=smoothing), {}

    class Listener:
        def fit(self, X, rewards):
            given[len(X)] = rewards
            return self

        def predict(self, X):
            return np.zeros(len(X), dtype=int)

    cohort, settings = result.cohort, result.settings
    judged = Judge(cohort, settings, score(cohort, settings))(Listener)
    np.testing.assert_array_equal(given[len(cohort)], result.rewards)
    assert judged.check.value.estimate == pytest.approx(result.arms.values[0].estimate)


def test_smoothing_follows_the_analysis_unless_it_is_switched_off(relapse):
    result, _ = relapse
    assert run(result, methods=["policy_tree"], sizes=[1]).smoothed
    raw = run(result, methods=["iopl"], sizes=[1], smoothed=False)
    assert not raw.smoothed
    assert findings.smoothing_words(raw.smoothed, result).startswith("Apart from “This analysis”")
    assert raw.entries[0].check == small_result("binary", rules=1, smoothing="off").check


def test_three_arms_are_compared_within_a_budget_by_the_methods_that_can():
    table = planted_trial(300, effect=3)
    table.loc[(table["arm"] == "placebo") & (table.index % 2 == 0), "arm"] = "nothing"
    arms = {"arms": "placebo,nothing,drug", "treated": None, "control": None}
    result = analyze(table, max_share=0.2, costly_arm="drug", covariates="age,weight", **arms)
    [entry] = run(result, methods=["policy_tree"], sizes=[1]).entries
    assert np.mean(entry.tree.predict(result.cohort.covariates) == 2) <= 0.2
    assert findings.lead(entry.check, result) == entry.check.vs_random
    assert "at random" in findings.headline([entry], result)
    assert findings.values_table([entry], result)["Method"].str.startswith("Everyone").sum() == 3
    with pytest.raises(InputError, match="exactly two arms"):
        run(result, methods=["linear_score"])


def test_every_method_is_judged_by_the_scores_of_the_analysis(relapse):
    result, entries = relapse
    for entry in entries:
        assert entry.check.value.estimate - entry.check.vs_arms[1].estimate == pytest.approx(
            result.arms.values[1].estimate
        )


def test_a_planted_box_is_credited_to_the_methods_that_can_hold_it(relapse):
    result, (ours, _, clauses) = relapse
    assert ours.check.verdict == clauses.check.verdict == "tailoring_helps"
    sentence = findings.headline([ours, clauses], result)
    assert "2 of the 2 ways of choosing did clearly better" in sentence
    assert "none did clearly worse" in sentence
    table = findings.values_table([ours], result)
    assert table["Held-out"][0].startswith(f"{100 * ours.check.value.estimate:.1f} (")


def test_a_lead_that_may_be_chance_is_given_as_a_range_and_never_as_doing_better():
    result = small_result("binary")
    unsure = replace(result.check, vs_arms=(Estimate(-0.02, -0.05, 0.01),) * 2, verdict="not_shown")
    words = findings.held_out_words(replace(own_entry(result), check=unsure), result)
    assert "anywhere from 1.0 in 100 worse to 5.0 in 100 better" in words and "did better" not in words


def test_a_stop_keeps_the_methods_that_had_finished():
    stages = []
    monitor = Monitor(lambda update: stages.append(update.stage), lambda: any("2 of" in s for s in stages))
    comparison = run(small_result("binary"), monitor, methods=["policy_tree"], sizes=[1, 3])
    assert ([entry.size for entry in comparison.entries], comparison.complete) == ([1], False)
    with pytest.raises(Stopped):
        run(small_result("binary"), Monitor(stopped=lambda: True))


def test_without_pystreed_the_optimal_tree_is_refused_with_the_remedy(monkeypatch):
    monkeypatch.setattr(optimal_tree, "is_installed", lambda: False)
    with pytest.raises(InputError, match="“streed” extra"):
        run(small_result("binary"), methods=["optimal_tree"])


def test_a_stored_comparison_can_still_be_shown():
    result = small_result("binary")
    stored = from_plain(upgrade_comparison(json.loads(STORED.read_text("utf-8"))), Comparison)
    assert not stored.smoothed
    entries = [own_entry(result), *stored.entries]
    drawn = {entry.method: bool(findings.picture(entry, result)) for entry in entries}
    assert [method for method, has_picture in drawn.items() if not has_picture] == ["network"]
    assert len(drawn) == 6
    assert findings.values_frame(entries, result)["held_out"].between(0, 1).all()
