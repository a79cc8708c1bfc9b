import json
from pathlib import Path

import numpy as np
import pytest

from iopl.codec import from_plain
from iopl.errors import InputError
from iopl.experiments.comparison import findings
from iopl.experiments.comparison.run import Comparison, compare, own_entry
from iopl.learners.comparators import optimal_tree
from iopl.progress import Monitor, Stopped
from tests.trials import small_result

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
    X, arm = result.cohort.covariates, np.where(result.cohort.is_treated, 1, -1)
    ours, score, clauses = entries
    answers = ours.policy.treats(X), score.card.predict(X), clauses.tree.predict(X)
    for entry, treats in zip(entries, answers, strict=True):
        expected = np.where(treats, result.scores.treated, result.scores.control).mean()
        assert entry.training.estimate == pytest.approx(expected)
        assert entry.empirical_risk == pytest.approx(np.mean(arm * result.gain * (arm != 2 * treats - 1)))


def test_every_method_is_judged_by_the_scores_of_the_analysis(relapse):
    result, entries = relapse
    for entry in entries:
        assert entry.check.value.estimate - entry.check.vs_treated.estimate == pytest.approx(
            result.arms.treated.estimate
        )


def test_a_planted_box_is_credited_to_the_methods_that_can_hold_it(relapse):
    result, (ours, _, clauses) = relapse
    assert ours.check.verdict == clauses.check.verdict == "tailoring_helps"
    sentence = findings.headline([ours, clauses], result)
    assert "2 of the 2 ways of choosing did clearly better" in sentence
    assert "none did clearly worse" in sentence
    table = findings.values_table([ours], result)
    assert table["Held-out"][0].startswith(f"{100 * ours.check.value.estimate:.1f} (")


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
    entries = [own_entry(result), *from_plain(json.loads(STORED.read_text("utf-8")), Comparison).entries]
    drawn = {entry.method: findings.picture(entry, result) is not None for entry in entries}
    assert [method for method, has_picture in drawn.items() if not has_picture] == ["network"]
    assert len(drawn) == 6
    assert findings.values_frame(entries, result)["held_out"].between(0, 1).all()
