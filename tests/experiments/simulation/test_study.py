import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import stats

from iopl.cli import iopl
from iopl.codec import from_plain
from iopl.datasets.scenarios import SCENARIOS
from iopl.experiments.simulation import run as study
from iopl.experiments.simulation.boxes_chart import SLICE, boundary, boxes_charts, rectangles
from iopl.experiments.simulation.design import SimulationDesign, SimulationFindings
from iopl.experiments.simulation.regret_chart import regret_chart
from iopl.experiments.simulation.wording import headline, regret_by_seed
from iopl.parallel import run_all
from iopl.plots.chart import chart_svg
from iopl.plots.panels import panels_svg
from iopl.progress import Monitor

STORED = Path(__file__).with_name("findings-1.json")


@pytest.fixture(autouse=True)
def in_threads(monkeypatch):
    """Starting processes would take longer than these small studies do."""
    monkeypatch.setattr(study, "run_all", lambda *given, processes, stopped: run_all(*given, stopped=stopped))


@pytest.fixture(scope="module")
def stored():
    return from_plain(json.loads(STORED.read_text("utf-8")), SimulationFindings)


def simulate(*arguments):
    return CliRunner().invoke(iopl, ["simulate", *arguments])


def test_regret_is_the_mean_outcome_less_the_best_possible():
    for scenario in SCENARIOS.values():
        X = scenario.covariates(500, np.random.default_rng(0))
        treats = (X.x0 > 0.2).to_numpy()
        best = np.minimum(scenario.mean(X, True), scenario.mean(X, False))
        assert study.regret(scenario.gain(X), treats) == pytest.approx(
            (scenario.mean(X, treats) - best).mean()
        )


@pytest.mark.parametrize("scores", ["dm", "ips", "dr"])
def test_gains_from_exact_nuisance_functions_follow_the_papers_formulas(scores):
    scenario = SCENARIOS["basic"]
    X, rewards = study.trial_rewards(SimulationDesign("basic", scores=scores), seed=3)
    trial = scenario.sample(seed=3)
    arm, y, true = 2 * trial.treatment - 1, trial.outcome, scenario.gain(X)
    expected = {"dm": true, "ips": -2 * arm * y, "dr": true - 2 * arm * (y - scenario.mean(X, arm > 0))}
    assert rewards @ [-1, 1] == pytest.approx(np.asarray(expected[scores]), abs=1e-5)


def test_estimated_nuisance_functions_come_near_the_truth_without_being_it():
    X, rewards = study.trial_rewards(SimulationDesign("basic", scores="dm", nuisance="estimated"), seed=0)
    true = SCENARIOS["basic"].gain(X)
    assert 1e-3 < np.abs(rewards @ [-1, 1] - true).mean() < 0.2 * np.abs(true).mean()


def test_smoothing_brings_noisy_gains_nearer_the_truth():
    design = SimulationDesign("basic", scores="ips")
    (X, raw), (_, smooth) = (study.trial_rewards(d, 0) for d in (design, replace(design, smoothing="on")))
    raw_error, error = (np.abs(each @ [-1, 1] - SCENARIOS["basic"].gain(X)).mean() for each in (raw, smooth))
    assert error < raw_error / 2


def test_the_command_prints_regrets_that_theory_predicts():
    ran = simulate("xor", "--rules", "2,1", "--repeats", "3", "--learners", "iopl,linear_score", "--json")
    one, two, score = json.loads(ran.stdout)["results"]
    assert [(r["method"], r["rules"]) for r in (one, two, score)] == [
        ("iopl", 1),
        ("iopl", 2),
        ("linear_score", None),
    ]
    # One rule holds one of the two quadrants that benefit, two hold both, and a line is little help.
    assert one["regret"] == pytest.approx(0.25, abs=0.03)
    assert two["regret"] < 0.03
    assert score["regret"] > 0.33
    band = stats.ttest_1samp(one["by_seed"], 0).confidence_interval()
    assert (one["low"], one["high"]) == pytest.approx(band)


def test_a_trial_depends_on_its_seed_alone_and_is_judged_on_new_patients():
    design = SimulationDesign("parity", rules=(10,), repeats=2, methods=("policy_tree",), seed=4)
    [both], [second] = (study.simulate(d).results for d in (design, replace(design, seed=5, repeats=1)))
    assert both.by_seed[0] != both.by_seed[1] == second.regret == second.low == second.high
    assert both.regret > 0.4  # So deep a tree fits its own 250 patients far better.


def test_a_stop_keeps_the_whole_trials():
    updates = []
    design = SimulationDesign("xor", rules=(1,), repeats=1000, methods=("linear_score", "policy_tree"))
    findings = study.simulate(design, Monitor(updates.append, lambda: len(updates) > 3))
    assert 1 <= findings.design.repeats < 1000
    assert [len(result.by_seed) for result in findings.results] == [findings.design.repeats] * 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("ring", "'basic', 'complex'"),
        ("xor --rules 0", "whole numbers from 1"),
        ("xor --rules 1,two", "got “1,two”"),
        ("xor --rules ,", "whole numbers from 1"),
        ("xor --repeats 0", "“repeats” must be"),
        ("xor --seed -1", "“seed” must be"),
        ("xor --learners forest", "got forest"),
        ("xor --learners optimal_tree --rules 5", "at most 4"),
    ],
)
def test_a_mistake_gets_one_plain_message(arguments, words):
    ran = simulate(*arguments.split())
    assert (ran.exit_code, ran.stdout, len(ran.stderr.splitlines())) == (2, "", 1)
    assert words in ran.stderr


def test_the_boundary_of_the_ring_is_its_two_circles():
    ends = np.array(list(boundary(SCENARIOS["complex"])))
    radii = np.hypot(*ends.reshape(-1, 2).T)
    assert np.minimum(abs(radii - 0.4), abs(radii - 0.9)).max() < 0.005
    assert np.hypot(*(ends[:, 0] - ends[:, 1]).T).sum() == pytest.approx(2 * np.pi * 1.3, rel=0.01)


def test_the_rectangles_hold_whom_the_rules_hold_in_the_slice(stored):
    scenario, policy = SCENARIOS[stored.design.scenario], stored.policies[-1]
    X = scenario.covariates(2000, np.random.default_rng(0)).assign(x2=SLICE, x3=SLICE)
    drawn = [X.x0.between(*across) & X.x1.between(*up) for across, up in rectangles(policy, scenario)]
    assert 0 < len(drawn) < len(policy.rules)
    assert (np.any(drawn, axis=0) == (policy.assign(X) != policy.default)).all()


def test_stored_findings_can_still_be_shown(stored):
    assert len(regret_chart(stored).legend) == len(stored.design.methods)
    assert "M = 10" in panels_svg(boxes_charts(stored))
    assert len(regret_by_seed(stored)) == len(stored.results) * stored.design.repeats


def test_the_headline_names_a_comparator_that_wins(stored):
    won = [
        replace(r, regret=0.0, low=0.0, high=0.0) if r.method == "linear_score" else r for r in stored.results
    ]
    findings = replace(stored, results=tuple(won))
    assert headline(findings).startswith("Lowest mean regret: Eligibility score (0.0000).")
    assert "≤0.0001" in chart_svg(regret_chart(findings))
