"""Simulated trials for each further kind of outcome, with the true value of any assignment of arms.

`tailored` makes the drug help the old and harm the young. Otherwise it does nothing.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

HORIZON = 2.0
USUAL = {"treatment": "arm", "arms": [0, 1], "covariates": ["age", "marker", "sex"]}


@dataclass(frozen=True)
class Simulated:
    table: pd.DataFrame
    options: dict
    population: pd.DataFrame
    means: np.ndarray
    """For each patient of the population and each arm, net of any weighted harm."""

    def value(self, assigned):
        return self.means[np.arange(len(self.means)), assigned].mean()


def _patients(rng, count):
    age = rng.normal(60, 10, count).round()
    return pd.DataFrame(
        {"age": age, "marker": rng.lognormal(0, 0.5, count).round(2), "sex": rng.choice(["f", "m"], count)}
    )


def _draw(seed, count, tailored):
    """A table, a population, and a function for their standardised age, marker and effect."""
    rng = np.random.default_rng([seed, 23])
    table, population = _patients(rng, count).assign(arm=rng.integers(2, size=count)), _patients(rng, 20_000)

    def parts(rows, arm):
        old = (rows["age"].to_numpy() - 60) / 10
        return old, np.log(rows["marker"].to_numpy()), tailored * arm * np.where(old > 0, -0.8, 0.8)

    return rng, table, population, parts


def competing(seed, count=800, tailored=False, kills=0.0):
    """Relapse, with which death competes. `kills` is the drug's log hazard ratio of death."""
    rng, table, population, parts = _draw(seed, count, tailored)

    def hazards(rows, arm):
        old, marker, effect = parts(rows, arm)
        return 0.4 * np.exp(0.3 * old + 0.5 * marker + effect), 0.2 * np.exp(0.6 * old + kills * arm)

    def truth(arm):
        relapse, death = hazards(population, arm)
        total = relapse + death
        return HORIZON - relapse / total * (HORIZON + np.expm1(-total * HORIZON) / total)

    relapse, death = hazards(table, table["arm"].to_numpy())
    leaving = 0.2 * np.exp(0.5 * parts(table, 0)[0])
    times = np.column_stack([rng.exponential(1 / each) for each in (relapse, death, leaving)])
    table = table.assign(
        years=times.min(axis=1), ending=np.array(["relapse", "death", "alive"])[times.argmin(axis=1)]
    )
    options = {
        "outcome": "years",
        "event": "ending",
        "event_value": "relapse",
        "horizon": HORIZON,
        "better": "higher",
    }
    return Simulated(table, USUAL | options, population, np.column_stack([truth(0), truth(1)]))


def counts(seed, count=800, tailored=False):
    """Overdispersed counts. The drug's patients, and the old, are watched for less time."""
    rng, table, population, parts = _draw(seed, count, tailored)

    def rate(rows, arm):
        old, marker, effect = parts(rows, arm)
        return 1.5 * np.exp(0.4 * old + 0.4 * marker + 0.6 * effect)

    arm = table["arm"].to_numpy()
    years = rng.uniform(0.3, 2, count) * (1 - 0.5 * arm * expit(2 * parts(table, 0)[0]))
    table = table.assign(
        years_at_risk=years, attacks=rng.poisson(years * rate(table, arm) * rng.gamma(2, 0.5, count))
    )
    options = {"outcome": "attacks", "exposure": "years_at_risk", "better": "lower"}
    return Simulated(
        table, USUAL | options, population, np.column_stack([rate(population, k) for k in (0, 1)])
    )


def missing(seed, count=800, tailored=False):
    """The old do worse, and drop out of the drug's arm, so that those who remain flatter it."""
    rng, table, population, parts = _draw(seed, count, tailored)

    def mean(rows, arm):
        old, marker, effect = parts(rows, arm)
        return -old - 0.2 * old**2 + marker - effect

    arm, old = table["arm"].to_numpy(), parts(table, 0)[0]
    lost = rng.random(count) < expit(-2 + arm * (1 + old))
    table = table.assign(score=np.where(lost, np.nan, mean(table, arm) + rng.normal(size=count)))
    options = {"outcome": "score", "better": "higher"}
    return Simulated(
        table, USUAL | options, population, np.column_stack([mean(population, k) for k in (0, 1)])
    )


def trade_off(seed, count=2000, tailored=False, weight=0.5):
    """The drug prevents strokes, which follow age, and causes bleeds, which follow the marker.

    Unless `tailored`, it does neither.
    """
    rng, table, population, parts = _draw(seed, count, False)

    def risks(rows, arm):
        old, marker, _ = parts(rows, arm)
        return expit(-1.6 + 0.9 * old - 0.6 * arm * tailored), expit(-2 + 2 * marker + 1.1 * arm * tailored)

    stroke, bleed = risks(table, table["arm"].to_numpy())
    table = table.assign(stroke=rng.binomial(1, stroke), bleed=rng.binomial(1, bleed))
    net = np.column_stack([risks(population, k)[0] + weight * risks(population, k)[1] for k in (0, 1)])
    return Simulated(
        table, USUAL | {"outcome": "stroke", "better": "lower", "harms": {"bleed": weight}}, population, net
    )


GENERATORS = {
    "Net benefit": trade_off,
    "Competing risks": competing,
    "Counts": counts,
    "Missing outcomes": missing,
}
