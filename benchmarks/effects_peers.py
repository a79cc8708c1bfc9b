"""EconML's causal forest and policy tree, given the true allocation ratios and a ridge for the outcome."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.dummy import DummyClassifier
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

TREES = 200
PEERS = (f"EconML causal forest, {TREES} trees", "EconML policy tree, depth 2")


def peer_policies(
    table: pd.DataFrame, options: dict[str, Any], population: pd.DataFrame, seed: int
) -> dict[str, NDArray[np.intp]]:
    """Each peer's arm for each patient of the population. Higher outcomes are better."""
    from econml.dml import CausalForestDML
    from econml.policy import DRPolicyTree

    X, new = table[list(population)].to_numpy(), population.to_numpy()
    arm, y = table["arm"].to_numpy(), table["y"].to_numpy(dtype=float)
    if "event" in options:
        y = pseudo_values(y, table[options["event"]].to_numpy() == 1, options["horizon"])
    ridge, ratios = make_pipeline(StandardScaler(), Ridge(alpha=30)), DummyClassifier()
    shared = {"cv": 5, "random_state": seed}
    with warnings.catch_warnings(action="ignore"):
        forest = CausalForestDML(
            model_y=ridge, model_t=ratios, discrete_treatment=True, n_estimators=TREES, n_jobs=1, **shared
        ).fit(y, arm, X=X)
        tree = DRPolicyTree(model_regression=ridge, model_propensity=ratios, max_depth=2, **shared)
        tree.fit(y, arm, X=X)
    effects = np.column_stack([np.zeros(len(new)), forest.const_marginal_effect(new)])
    return dict(zip(PEERS, (effects.argmax(axis=1), tree.predict(new)), strict=True))


def pseudo_values(time: NDArray[np.float64], event: NDArray[np.bool_], horizon: float) -> NDArray[np.float64]:
    """Jackknife pseudo-values of the Kaplan–Meier restricted mean, since the peers know no censoring."""
    times = np.unique(time[event & (time < horizon)])
    at_risk, dies = time[:, None] >= times, (time[:, None] == times) & event[:, None]
    widths = np.diff(times, append=horizon)

    def restricted_mean(deaths: NDArray[np.intp], risk_set: NDArray[np.intp]) -> Any:
        return times[0] + np.cumprod(1 - deaths / np.maximum(risk_set, 1), axis=-1) @ widths

    deaths, risk_set = dies.sum(axis=0), at_risk.sum(axis=0)
    without = restricted_mean(deaths - dies, risk_set - at_risk)
    return len(time) * restricted_mean(deaths, risk_set) - (len(time) - 1) * without
