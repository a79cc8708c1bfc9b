"""Covariates as a matrix of numbers, for the score and the network."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from iopl.learners.comparators.base import Floats
from iopl.policy import Column


@dataclass(frozen=True)
class FeatureEncoding:
    """A standardised number, or a flag for each category; and last a flag for a missing value."""

    column: Column
    mean: float = 0.0
    spread: float = 1.0

    @staticmethod
    def of(column: Column, X: pd.DataFrame) -> "FeatureEncoding":
        values = column.read(X[column.name]).values
        if column.kind != "number" or np.isnan(values).all():
            return FeatureEncoding(column)
        varies = np.nanmin(values) < np.nanmax(values)
        return FeatureEncoding(
            column, float(np.nanmean(values)), float(np.nanstd(values)) if varies else np.inf
        )

    def encode(self, X: pd.DataFrame) -> Floats:
        values = self.column.read(X[self.column.name]).values
        if self.column.kind == "number":
            known = np.nan_to_num((values - self.mean) / self.spread)
        else:
            known = values[:, None] == np.arange(len(self.column.levels))
        return np.column_stack([known, np.isnan(values)]).astype(float)


def encode(encodings: Sequence[FeatureEncoding], X: pd.DataFrame) -> Floats:
    return np.hstack([np.empty((len(X), 0)), *(encoding.encode(X) for encoding in encodings)])
