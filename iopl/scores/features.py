"""Covariates as numbers for the nuisance models. No outcome is used, so one coding serves every fold."""

from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_MOST_LEVELS = 50
_MOST_FOR_PRODUCTS = 8
_MOST_FOR_CURVES = 50


def linear_features(covariates: pd.DataFrame, stratum: NDArray[np.intp] | None = None) -> NDArray[np.float64]:
    """Standardised numbers, and indicators of categories, strata and missing values."""
    features = [np.zeros(len(covariates))] if covariates.columns.empty else []
    for _, values in covariates.items():
        if pd.api.types.is_numeric_dtype(values.infer_objects()):
            numbers = values.to_numpy(dtype=float, na_value=np.nan)
            missing = np.isnan(numbers)
            features.append(np.zeros(len(numbers)) if missing.all() else _winsorize(numbers))
            features += [_centred(missing)] if missing.any() else []
        else:
            features += _indicators(pd.factorize(values, use_na_sentinel=False)[0])
    if stratum is not None:
        features += _indicators(stratum)
    return np.column_stack(features)


def flexible_features(linear: NDArray[np.float64]) -> NDArray[np.float64]:
    """Adds curves, and products where covariates are few. Their small scale makes a ridge doubt them."""
    continuous = [column for column in linear.T if len(np.unique(column)) > 4]
    extra = []
    if len(continuous) <= _MOST_FOR_CURVES:
        extra += [0.4 * _standardised(curve(z)) for z in continuous for curve in (np.square, _step)]
    if len(continuous) <= _MOST_FOR_PRODUCTS:
        extra += [0.3 * _standardised(a * b) for a, b in combinations(continuous, 2)]
    return np.column_stack([linear, *extra])


def _indicators(codes: NDArray[np.intp]) -> list[NDArray[np.float64]]:
    commonest = np.argsort(-np.bincount(codes), kind="stable")[:_MOST_LEVELS]
    return [_centred(codes == code) for code in commonest]


def _step(z: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.tanh(3 * z)


def _centred(flags: NDArray[np.bool_]) -> NDArray[np.float64]:
    return flags - flags.mean()


def _standardised(values: NDArray[np.float64]) -> NDArray[np.float64]:
    return (values - np.nanmean(values)) / (np.nanstd(values) or 1.0)


def _winsorize(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Standardised, with wild values pulled in so that one typing error cannot flatten a covariate."""
    low, high = np.nanquantile(values, [0.02, 0.98])
    if high > low:
        values = np.clip(values, low - (high - low), high + (high - low))
    return np.nan_to_num(_standardised(values))
