"""Runs a simulation study: every method learns from the same trials, and is judged on fresh patients."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from iopl.codec import from_plain, to_plain
from iopl.datasets.scenarios import PROPENSITY, SCENARIOS
from iopl.effects import EffectSmoother
from iopl.evidence.intervals import mean_of
from iopl.experiments.simulation.design import EVALUATION_POINTS, Regret, SimulationDesign, SimulationFindings
from iopl.learners.comparators.base import Assigned, Floats
from iopl.learners.comparators.methods import OURS, comparator, require_available
from iopl.learners.protocol import Learner
from iopl.learners.rule_learner import RuleLearner
from iopl.outcome import Measurement
from iopl.parallel import run_all
from iopl.policy import Policy
from iopl.progress import SILENT, Monitor, Stopped, Update
from iopl.scores.estimate import Nuisance, estimate_sample
from iopl.scores.scores import Scores, for_search


@dataclass(frozen=True)
class Attempt:
    """One method on one trial, at each size."""

    regrets: list[float]
    policies: list[Policy]


def simulate(design: SimulationDesign, monitor: Monitor = SILENT) -> SimulationFindings:
    """After a stop, the findings are those of the trials that every method had finished."""
    require_available(design.methods)
    methods = [method for method in dict.fromkeys(design.methods) if design.sizes(method)]
    tasks = [(design, seed, method) for seed in design.seeds for method in methods]
    attempts: list[Attempt] = []

    def report() -> None:
        trial = min(len(attempts) // len(methods) + 1, design.repeats)
        monitor.report(Update(f"Simulated trial {trial} of {design.repeats}", len(attempts) / len(tasks)))

    report()
    try:
        for done in run_all(attempt, tasks, processes=True, stopped=monitor.stopped):
            attempts.append(done)
            report()
    except Stopped:
        if len(attempts) < len(methods):
            raise
    repeats = len(attempts) // len(methods)
    results = [
        _summary(method, size, [each.regrets[k] for each in attempts[j :: len(methods)][:repeats]])
        for j, method in enumerate(methods)
        for k, size in enumerate(design.sizes(method))
    ]
    policies = tuple(policy for each in attempts[: len(methods)] for policy in each.policies)
    return SimulationFindings(replace(design, repeats=repeats), tuple(results), policies)


def run_job(parameters: Mapping[str, Any], monitor: Monitor = SILENT) -> Any:
    """From a `SimulationDesign` to `SimulationFindings`, both as JSON values."""
    return to_plain(simulate(from_plain(parameters, SimulationDesign), monitor))


def attempt(design: SimulationDesign, seed: int, method: str) -> Attempt:
    scenario = SCENARIOS[design.scenario]
    fresh = scenario.covariates(EVALUATION_POINTS, np.random.default_rng([seed, 1]))
    with threadpool_limits(1, user_api="blas"):
        X, rewards = trial_rewards(design, seed)
        learners = [_learner(method, size, seed).fit(X, rewards) for size in design.sizes(method)]
        regrets = [regret(scenario.gain(fresh), learner.predict(fresh)) for learner in learners]
    return Attempt(regrets, [learner.policy for learner in learners if isinstance(learner, RuleLearner)])


def trial_rewards(design: SimulationDesign, seed: int) -> tuple[pd.DataFrame, Floats]:
    """The covariates and estimated rewards of one simulated trial, which is all that a method sees."""
    scenario = SCENARIOS[design.scenario]
    trial = scenario.sample(seed=seed)
    X = trial[scenario.names]
    exact = Nuisance(scenario.mean(X, True), scenario.mean(X, False), PROPENSITY)
    sample = estimate_sample(
        X,
        trial["treatment"].to_numpy(),
        trial["outcome"].to_numpy(),
        design.scores,
        outcome=Measurement("outcome", "lower"),
        nuisance=exact if design.nuisance == "exact" else None,
        outcome_model=design.outcome_model,
        observational=True,  # So that a propensity that is not given is estimated.
        seed=seed,
    )
    scores = sample.scores
    if design.smoothing == "on":
        scores = Scores(EffectSmoother(X, scenario.names).fit(sample, seed).fitted, sample.outcome)
    return X, for_search(scores.rewards())


def regret(true_gain: Floats, assigned: Assigned) -> float:
    """By how much the mean outcome falls short of that under the best policy."""
    return float(np.mean(np.abs(true_gain) * (assigned != (true_gain > 0))))


def _learner(method: str, size: int | None, seed: int) -> Learner:
    return RuleLearner(size, seed=seed) if method == OURS and size else comparator(method, size, seed=seed)


def _summary(method: str, size: int | None, regrets: Sequence[float]) -> Regret:
    if len(regrets) == 1:
        return Regret(method, size, regrets[0], regrets[0], regrets[0], tuple(regrets))
    mean = mean_of(np.array(regrets))
    return Regret(method, size, mean.estimate, max(mean.low, 0.0), mean.high, tuple(regrets))
