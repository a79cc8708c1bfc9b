"""A small simulated trial for each case."""

import numpy as np
import pandas as pd

from tests.combinations.cases import ARMS, POPULATION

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
    return table


def _with_outcome(table, case, rng):
    count = len(table)
    gain = {"some": np.where(table["age"] > 60, 3.5, -2.5), "all": 2.0, "none": 0.0, "harm": -2.0}[case.truth]
    acts = table["arm"].isin(ARMS[1:] if case.truth == "harm" else [ARMS[1]])
    health = gain * (acts - 0.5) - 0.01 * (table["age"] - 55)
    if case.outcome == "measurement":
        return table.assign(mobility=(20 + health + rng.normal(size=count)).round(2))
    if case.outcome == "yes_no":
        return table.assign(relapse=(rng.logistic(size=count) > 1.5 * health).astype(int))
    stroke, loss = rng.exponential(200 * np.exp(health)), rng.exponential(1500, count)
    return table.assign(days=np.ceil(np.minimum(stroke, loss)), stroke=(stroke <= loss).astype(int))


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
_FURTHER_ROWS = {"imputations": _imputed, "repeats": _seen_again}
