"""The effect as a sum of a few components, each a Bayesian average over all the small models.

A component is fitted to what the others leave, and one is added only while the data ask for it. So weak data
get one heavily shrunken component, and strong data as many as their shape needs.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from iopl.effects.bayes_factors import single_terms
from iopl.effects.binning import Array, Basis, BinnedCovariate
from iopl.effects.contrasts import Contrasts
from iopl.effects.families import (
    INDICATOR_HEIGHT,
    Family,
    ModelTerms,
    Precision,
    Products,
    Slopes,
    Steps,
    across_covariates,
    within_covariates,
)
from iopl.effects.histograms import BinTable

FAMILY_PRIOR = {
    "step": 0.15,
    "box": 0.24,
    "range": 0.1,
    "slope": 0.1,
    "two slopes": 0.1,
    "three slopes": 0.2,
    "all slopes": 0.05,
    "interaction": 0.06,
}
PROGNOSIS_PRIOR = {"slope": 0.65, "other": 0.05}
"""The chance that a term is in the prognosis rather than in a covariate."""
FIRST_ODDS, LATER_ODDS = 6.0, 0.5
"""The prior odds that the effect varies at all, and that it has one more component."""
MOST_COMPONENTS = 8
_MOST_COVARIATES = 20
_FINELY_CUT = 3


@dataclass(frozen=True, eq=False)
class Modifiers:
    """What the effect may vary with."""

    covariates: Sequence[BinnedCovariate]
    prognosis: BinnedCovariate | None

    @property
    def all(self) -> list[BinnedCovariate]:
        return [*self.covariates, *([self.prognosis] if self.prognosis else [])]

    def prior(self, for_prognosis: float) -> Array:
        """A covariate with many values offers more ways to matter than a yes/no one."""
        odds = np.array([2.0 if covariate.bins > 4 else 1.0 for covariate in self.covariates])
        if self.prognosis is None:
            return np.asarray(odds / odds.sum())
        return np.append((1 - for_prognosis) * odds / odds.sum(), for_prognosis)


def average_models(modifiers: Modifiers, rows: NDArray[np.intp], contrasts: Contrasts) -> Array:
    """The posterior mean of how the contrasts vary, for every row of the table."""
    everything = modifiers.all
    design_effects = np.array(
        [
            max(contrasts.design_effect(trend[each.codes[rows]]) for trend in each.trends.values[:2])
            for each in everything
        ]
        if contrasts.correlation
        else np.ones(len(everything))
    )
    kept = _most_promising(modifiers, rows, contrasts, design_effects)
    covariates = [everything[k] for k in kept]
    table = BinTable(covariates, rows)
    families = _families(modifiers, kept, table, contrasts, design_effects[kept])

    components: list[tuple[Array, Array]] = []
    residual = contrasts.values

    def fit(residual: Array, odds: float) -> tuple[float, tuple[Array, Array]]:
        sums = table.pair_sums(residual * contrasts.precision[:, None])
        fits = [family.fit(sums) for family in families.values()]
        evidence = np.array([each for each, _ in fits]) + np.log([FAMILY_PRIOR[name] for name in families])
        total = np.logaddexp.reduce(evidence)
        probability = float(expit(total + np.log(odds)))
        shares = probability * np.exp(evidence - total)
        mean = np.tensordot(shares, [each for _, each in fits], axes=1)
        values = table.evaluate(mean)
        return float(total), (mean, values - np.average(values, axis=0, weights=contrasts.precision))

    while len(components) < MOST_COMPONENTS:
        log_bayes_factor, component = fit(residual, LATER_ODDS if components else FIRST_ODDS)
        components.append(component)
        residual = residual - component[1]
        if len(components) > 1 and log_bayes_factor + np.log(LATER_ODDS) < 0:
            break
    if len(components) > 2:
        for k, (_, values) in enumerate(components[:-1]):
            _, components[k] = fit(residual + values, LATER_ODDS if k else FIRST_ODDS)
            residual = residual + values - components[k][1]
    return BinTable(covariates, slice(None)).evaluate(np.sum([mean for mean, _ in components], axis=0))


def _most_promising(
    modifiers: Modifiers, rows: NDArray[np.intp], contrasts: Contrasts, design_effects: Array
) -> NDArray[np.intp]:
    """Positions in `modifiers.all`, by the evidence for a step in each, best first."""
    evidence = np.log(modifiers.prior(PROGNOSIS_PRIOR["other"]))
    weighted = contrasts.values.T * contrasts.precision
    for k, covariate in enumerate(modifiers.all):
        codes, conditions = covariate.codes[rows], covariate.conditions
        inside = conditions.values @ np.bincount(codes, contrasts.precision, covariate.bins)
        information = INDICATOR_HEIGHT**2 * inside * (1 - inside / contrasts.precision.sum())
        sums = np.array([np.bincount(codes, column, covariate.bins) for column in weighted])
        score = INDICATOR_HEIGHT * sums @ conditions.values.T
        evidence[k] += single_terms(
            information / design_effects[k], score / design_effects[k], conditions.prior
        )[0]
    return np.argsort(-evidence.round(6), kind="stable")[:_MOST_COVARIATES]


def _families(
    modifiers: Modifiers, kept: NDArray[np.intp], table: BinTable, contrasts: Contrasts, design_effects: Array
) -> dict[str, Family]:
    everything = modifiers.all
    covariates = [everything[k] for k in kept]
    precision = Precision(table.pair_sums(contrasts.precision[:, None])[0], float(contrasts.precision.sum()))

    def terms(bases: list[Basis], prognosis: str = "other") -> ModelTerms:
        basis, covariate = table.stack(bases, modifiers.prior(PROGNOSIS_PRIOR[prognosis])[kept])
        return ModelTerms(basis, covariate, design_effects[covariate])

    sides = terms(
        [c.conditions if k < _FINELY_CUT else c.coarse_conditions for k, c in enumerate(covariates)]
    )
    trends = terms([c.trends for c in covariates])
    plainest = terms([Basis(c.trends.values[:1], np.ones(1)) for c in covariates])
    families: dict[str, Family] = {
        "step": Steps(terms([c.conditions for c in covariates]), precision),
        "box": Products(sides, precision, across_covariates(sides), INDICATOR_HEIGHT),
        "range": Products(sides, precision, within_covariates(sides, precision), INDICATOR_HEIGHT),
        "slope": Slopes(terms([c.trends for c in covariates], "slope"), precision, count=1),
        "two slopes": Slopes(trends, precision, count=2),
        "three slopes": Slopes(trends, precision, count=3),
        "interaction": Products(plainest, precision, across_covariates(plainest), height=1.0),
    }
    # After screening, a model of all the kept covariates would fit the noise that got them selected.
    if len(kept) == len(everything):
        families["all slopes"] = Slopes(plainest, precision, count=None)
    return families
