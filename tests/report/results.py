"""Finished analyses of simulated trials, of each shape that a report must handle."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

import iopl
from iopl.evidence.answer import answer
from iopl.evidence.conclusion import conclude
from iopl.policy import Provenance
from iopl.scores.scores import Scores
from tests.trials import COVARIATES, OUTCOMES, analyze, planted_trial, small_result


@cache
def six_arms():
    """The drug, the placebo, and two more copies of each."""
    table = planted_trial(900)
    table["arm"] += np.resize(["", " B", " C"], len(table))
    arms = ["placebo", "placebo B", "placebo C", "drug", "drug B", "drug C"]
    options = {"covariates": COVARIATES[:2], "observational": True, **OUTCOMES["survival"]}
    return iopl.analyze(table, treatment="arm", arms=arms, rules=2, smoothing="on", **options)


@cache
def clustered(clusters=30):
    table = planted_trial(effect=0)
    table["clinic"] = table["arm"] + (np.arange(len(table)) % (clusters // 2)).astype(str)
    table["weight in sample"] = 1 + np.arange(len(table)) % 3
    return analyze(table, "binary", cluster="clinic", weights="weight in sample")


@cache
def imputed():
    """Three stacked imputations of a stratified trial, under a budget."""
    table, rng = planted_trial(400).assign(id=np.arange(400)), np.random.default_rng(0)
    copies = [table.assign(imputation=k, bmi=table["bmi"].fillna(rng.normal(27, 2))) for k in (1, 2, 3)]
    design = {"imputation": "imputation", "patient_id": "id", "strata": "smoker", "max_share": 0.3}
    return analyze(pd.concat(copies, ignore_index=True), "survival", **design)


def stopped():
    result = small_result()
    conclusion = conclude(result.question, result.arms, None, has_rules=True)
    about = answer(result.question, result.policy, conclusion)
    policy = replace(result.policy, provenance=about)
    return replace(result, check=None, sizes=(), heterogeneity=None, estimates=None, policy=policy)


def as_first_released(result):
    """With only what the first release stored."""

    def old(policy):
        return replace(
            policy, provenance=Provenance(policy.provenance.question, policy.provenance.verdict, "Old.")
        )

    sizes = tuple(replace(point, policy=old(point.policy)) for point in result.sizes)
    return replace(
        result,
        scores=Scores(result.scores.by_arm),
        policy=old(result.policy),
        sizes=sizes,
        heterogeneity=None,
        estimates=None,
        versions={"iopl": "0.1.0"},
    )
