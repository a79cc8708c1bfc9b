"""Sums over pairs of bins: the sufficient statistics of every model, whatever the number of patients."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from iopl.effects.binning import Array, Basis, BinnedCovariate
from iopl.search.kernels.compiling import kernel


class BinTable:
    """Several covariates' bins, numbered one after another, for some rows."""

    def __init__(self, covariates: Sequence[BinnedCovariate], rows: NDArray[np.intp] | slice) -> None:
        self.codes = np.array([covariate.codes[rows] for covariate in covariates])
        self.starts = np.cumsum([0, *(covariate.bins for covariate in covariates)])
        self.bins = int(self.starts[-1])

    def pair_sums(self, values: Array) -> Array:
        """For each column of `values`, its sum over the rows in both of two bins: (columns, bins, bins)."""
        sums = np.zeros((values.shape[1], self.bins, self.bins))
        for column, into in zip(values.T, sums, strict=True):
            _add_pairs(self.codes, self.starts, np.ascontiguousarray(column), into)
        return sums

    def evaluate(self, tables: Array) -> Array:
        """The transpose of `pair_sums`: for each row, each table's sum over all pairs of the row's bins."""
        values = np.zeros((len(tables), self.codes.shape[1]))
        for table, into in zip(tables, values, strict=True):
            _look_up_pairs(self.codes, self.starts, table + table.T, into)
        return values.T

    def stack(self, bases: Sequence[Basis], priors: Array) -> tuple[Basis, NDArray[np.intp]]:
        """One basis over all the bins from one for each covariate, and each function's covariate."""
        owner = np.repeat(np.arange(len(bases)), [len(basis.prior) for basis in bases])
        values, first = np.zeros((len(owner), self.bins)), 0
        for basis, start in zip(bases, self.starts, strict=False):
            functions, bins = basis.values.shape
            values[first : first + functions, start : start + bins] = basis.values
            first += functions
        return Basis(values, np.concatenate([basis.prior for basis in bases]) * priors[owner]), owner


@kernel
def _add_pairs(codes: NDArray[np.uint8], starts: NDArray[np.intp], values: Array, sums: Array) -> None:
    for j in range(len(codes)):
        for k in range(j + 1):
            block, first, second = sums[starts[j] :, starts[k] :], codes[j], codes[k]
            for row in range(len(values)):
                block[first[row], second[row]] += values[row]
    for a in range(len(sums)):
        for b in range(a):
            sums[b, a] = sums[a, b]


@kernel
def _look_up_pairs(codes: NDArray[np.uint8], starts: NDArray[np.intp], table: Array, values: Array) -> None:
    for j in range(len(codes)):
        for k in range(j + 1):
            block, first, second = table[starts[j] :, starts[k] :], codes[j], codes[k]
            share = 0.5 if j == k else 1.0
            for row in range(len(values)):
                values[row] += share * block[first[row], second[row]]
