"""A small simulated trial for each case."""

import numpy as np
import pandas as pd

from tests.combinations.cases import ARMS, BLEED, FALLS, POPULATION, SLEEP, ULCER

_PATIENTS_PER_ARM = 100


def simulated_trial(case, seed=1, youngest=30):
    rng = np.random.default_rng(seed)
    count = _PATIENTS_PER_ARM * len(case.arm_names) + (60 if case.filtered else 0)
    table = pd.DataFrame(
        {
            "id": 1000 * seed + np.arange(1, count + 1),
            "age": rng.choice(np.arange(youngest, 81, 5), count),
            "smoker": rng.choice(["no", "yes"], count),
            "region": rng.choice([POPULATION, "Southland"], count, p=[0.8, 0.2]),
        }
    )
    table["arm"] = rng.choice(case.arm_names, count)
    if allocate := _ALLOCATIONS.get(case.design):
        table = allocate(table, case.arm_names, rng)
    table = _with_outcome(table, case, rng)
    if repeat := _FURTHER_ROWS.get(case.design):
        table = repeat(table, case, rng)
    patients = table.drop_duplicates("id").set_index("id")
    if case.missing:
        is_lost = rng.random(len(patients)) < np.where(patients["smoker"] == "yes", 0.2, 0.05)
        column = case.setup["outcome"]
        table[column] = table[column].mask(table["id"].isin(patients.index[is_lost]))
    for further in case.further_outcomes:
        columns = _FURTHER_COLUMNS[further]((patients["arm"] == ARMS[1]).to_numpy(), rng)
        table = table.join(pd.DataFrame(columns, index=patients.index), on="id")
    return table


def _with_outcome(table, case, rng):
    count = len(table)
    gains = {"some": np.where(table["age"] > 60, 3.5, -2.5), "all": 2.0, "none": 0, "harm": -2.0, "lethal": 0}
    acts = table["arm"].isin(ARMS[1:] if case.truth == "harm" else [ARMS[1]])
    health = gains[case.truth] * (acts - 0.5) - 0.01 * (table["age"] - 55)
    if case.variant == "grades":
        return table.assign(mobility=(3 + health + rng.normal(size=count)).round().clip(0, 6).astype(int))
    if case.outcome == "measurement":
        return table.assign(mobility=(20 + health + rng.normal(size=count)).round(2))
    if case.outcome == "yes_no":
        return table.assign(relapse=(rng.logistic(size=count) > 1.5 * health).astype(int))
    if case.outcome == "count":
        days = rng.integers(100, 400, count)
        return table.assign(attacks=rng.poisson(0.01 * days * np.exp(-0.5 * health)), days_at_risk=days)
    stroke, loss = rng.exponential(200 * np.exp(health)), rng.exponential(1500, count)
    if case.variant == "competing":
        death = rng.exponential(np.where(acts & (case.truth == "lethal"), 80, 1500))
        times = np.array([stroke, death, loss])
        endings = np.array(["stroke", "death", "censored"])
        return table.assign(days=np.ceil(times.min(axis=0)), ending=endings[times.argmin(axis=0)])
    return table.assign(days=np.ceil(np.minimum(stroke, loss)), stroke=(stroke <= loss).astype(int))


def _bleeds(on_drug, rng):
    return {"bleed": rng.binomial(1, 0.15 + BLEED.worse_by * on_drug)}


def _sleep(on_drug, rng):
    return {"sleep": rng.normal(8 - SLEEP.worse_by * on_drug).round(2)}


def _ulcers(on_drug, rng):
    ulcer, loss = rng.exponential(np.where(on_drug, 25, 80)), rng.exponential(300, len(on_drug))
    return {"weeks": np.ceil(np.minimum(ulcer, loss)), "ulcer": (ulcer <= loss).astype(int)}


def _falls(on_drug, rng):
    months = rng.integers(6, 25, len(on_drug))
    return {"falls": rng.poisson(months * (0.05 + FALLS.worse_by * on_drug)), "months_watched": months}


def _more_often_placebo(table, among, rng):
    return table["arm"].mask(among & (rng.random(len(table)) < 0.3), ARMS[0])


def _confounded(table, arms, rng):
    return table.assign(arm=_more_often_placebo(table, table["smoker"] == "yes", rng))


def _by_clinic(table, arms, rng):
    clinic = rng.permutation(len(table)) % (20 * len(arms))
    return table.assign(clinic=clinic + 1, arm=np.array(arms)[clinic % len(arms)])


def _by_centre(table, arms, rng):
    centre = rng.choice(["East", "West"], len(table))
    return table.assign(centre=centre, arm=_more_often_placebo(table, centre == "East", rng))


def _weighted(table, arms, rng):
    return table.assign(sampling_weight=np.where(table["age"] > 60, 1.0, 2.0))


def _imputed(table, case, rng):
    """The smoking of a tenth of the patients was imputed twice."""
    unknown = rng.random(len(table)) < 0.1
    copies = [
        table.assign(
            imputation=k, smoker=table["smoker"].mask(unknown, rng.choice(["no", "yes"], len(table)))
        )
        for k in (1, 2)
    ]
    return pd.concat(copies, ignore_index=True)


def _seen_again(table, case, rng):
    """A third of the patients have a second row, with an outcome of its own."""
    return pd.concat([table, _with_outcome(table.iloc[::3], case, rng)], ignore_index=True)


_ALLOCATIONS = {
    "observational": _confounded,
    "clusters": _by_clinic,
    "strata": _by_centre,
    "weights": _weighted,
}
_FURTHER_COLUMNS = {BLEED: _bleeds, SLEEP: _sleep, ULCER: _ulcers, FALLS: _falls}
_FURTHER_ROWS = {"imputations": _imputed, "repeats": _seen_again}
