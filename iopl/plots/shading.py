"""The overlay's background, from every patient: the estimated benefit, or how many patients there are."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.evidence import wording
from iopl.evidence.group_effects import leading_contrast, shrunken_benefit
from iopl.evidence.net_scale import NetScale
from iopl.evidence.subgroups import Contrast
from iopl.plots.chart import HeatMap
from iopl.plots.projection import CovariateAxis, Projection, remembered
from iopl.plots.style import LIGHT, count, shorten
from iopl.policy.verdict import Verdict
from iopl.result import Result
from iopl.scores.scores import Scores

Array = NDArray[np.float64]
_CELLS = 24
_LEAST_IN_CELL = 10
"""In a large trial, a cell with fewer is left clear: its shade would rest on a few stray patients."""


@dataclass(frozen=True, eq=False)
class Benefit:
    values: Array
    """Each row's estimated benefit of the first arm of `contrast` over the second. More is better."""
    contrast: Contrast
    varies: bool = True
    """Whether benefit was shown to vary. If not, the whole plane gets the shade of the mean."""
    suffix: str = ""
    """Names the scale, if harms and costs are counted."""


def benefit_of(result: Result) -> Benefit | None:
    """What to shade an analysis's overlay by, net of costs and weights. None without estimates."""
    cohort, estimates, scale = result.cohort, result.estimates, NetScale(result.question)
    if estimates is None:
        return None

    def make() -> Benefit:
        arm, other = leading_contrast(result.arms, result.heterogeneity, cohort.outcome.sign)
        net = replace(estimates, expected=_net_expected(result, estimates.expected))
        gross = shrunken_benefit(cohort, result.net_scores, net, (arm, other))
        varies = result.heterogeneity is not None and result.heterogeneity.varies
        # That test is of the main outcome alone. Rules that beat every arm show that the net benefit varies.
        if result.question.has_weights and result.policy.provenance.verdict is Verdict.TAILORING_HELPS:
            varies = True
        return Benefit(gross - scale.costs[arm] + scale.costs[other], (arm, other), varies, scale.suffix)

    return remembered(cohort, (estimates, scale.costs), make)


def _net_expected(result: Result, expected: Array) -> Array:
    """The main outcome's smoothed values, with each further outcome's counted by its weight."""
    weighted = [
        (each.weight, Scores(found.expected, each.outcome))
        for each, found in zip(result.cohort.further, result.further, strict=True)
        if each.weight and found.expected is not None
    ]
    return Scores(expected, result.cohort.outcome).plus(weighted).by_arm


def benefit_map(plane: Projection, cohort: Cohort, benefit: Benefit) -> HeatMap:
    """In the favoured arm's colour. The scale starts at zero, so that little variation looks little."""
    outcome, grid = cohort.outcome, _Grid(plane, cohort)
    mean = float(np.average(benefit.values, weights=cohort.weights))
    means = np.full(grid.patients.shape, mean)
    if benefit.varies:
        totals, weights = (grid.blurred(grid.sums(cohort.weights * each)) for each in (benefit.values, 1.0))
        means = totals / np.maximum(weights, 1e-300)
    least = _LEAST_IN_CELL if grid.patients.sum() > 100 * grid.patients.size else 1
    means = np.where(grid.patients >= least, means, np.nan)
    largest = float(np.abs(np.nan_to_num(means)).max())
    digits = outcome.decimals(largest)
    arm, other = (shorten(cohort.arms[k].title, 40) for k in benefit.contrast)
    unit = f" ({outcome.unit_words})" if outcome.unit_words else ""
    key = {mean: f"{wording.number(mean, outcome, digits, signed=True)}, not shown to vary"}
    if benefit.varies and largest:
        steps = np.linspace(np.nanmin(means), np.nanmax(means), 4).tolist()
        labelled = {wording.number(step, outcome, digits, signed=True): step for step in steps}
        key = {step: label for label, step in labelled.items()}
    hover = [
        f"{count(patients)} here\nEstimated benefit: {wording.amount(value, outcome, True, digits)}"
        if math.isfinite(value)
        else ""
        for patients, value in zip(grid.patients.ravel().tolist(), means.ravel().tolist(), strict=True)
    ]
    return HeatMap(
        grid.x,
        grid.y,
        np.round(means, digits + 4),
        color=LIGHT.arm(benefit.contrast[0]).color,
        negative_color=LIGHT.arm(benefit.contrast[1]).color,
        full=largest if benefit.varies else 3 * largest,
        opacity=0.45,
        hover=hover,
        key_title=f"Estimated benefit of {arm} over {other}{unit}{benefit.suffix}",
        key=key,
    )


def density_map(plane: Projection, cohort: Cohort) -> HeatMap:
    """Shaded by the square root of the count, so that thinly peopled cells can still be seen."""
    grid = _Grid(plane, cohort)
    most = int(grid.patients.max())
    steps = sorted({max(1, int(float(f"{most * share:.1g}"))) for share in (0.03, 0.25, 0.7)})
    return HeatMap(
        grid.x,
        grid.y,
        np.where(grid.patients > 0, np.round(np.sqrt(grid.patients), 1), np.nan),
        color=LIGHT.muted,
        opacity=0.75,
        hover=[f"{count(patients)} here" if patients else "" for patients in grid.patients.ravel().tolist()],
        key_title=f"Patients in each cell, of all {cohort.patients:,}",
        key={math.sqrt(step): f"{step:,}" for step in steps},
    )


class _Grid:
    """Cells over the plane. Its arrays have a row for each cell up, and a column for each cell across."""

    def __init__(self, plane: Projection, cohort: Cohort) -> None:
        cells = _CELLS if cohort.patients > 3000 else _CELLS // 2
        self._plane = plane
        self.x, self.y = _edges(plane.x, cells), _edges(plane.y, cells)
        across, up = (
            np.clip(np.searchsorted(edges, axis.centres) - 1, 0, len(edges) - 2)
            for edges, axis in ((self.x, plane.x), (self.y, plane.y))
        )
        self._shape = len(self.y) - 1, len(self.x) - 1
        self._cell = up * self._shape[1] + across
        first = self._cell[cohort.first_rows]
        self.patients = np.bincount(first, minlength=math.prod(self._shape)).reshape(self._shape)

    def sums(self, values: Array) -> Array:
        return np.bincount(self._cell, values, math.prod(self._shape)).reshape(self._shape).astype(float)

    def blurred(self, sums: Array) -> Array:
        """Pooled with the neighbours, or a cell would show the other covariates of its few patients."""
        return _kernel(self._plane.y, self.y) @ sums @ _kernel(self._plane.x, self.x)


def _edges(axis: CovariateAxis, cells: int) -> Array:
    if axis.lanes is not None:
        return np.arange(axis.extent[0], axis.extent[1] + 0.5)
    low, high = axis.recorded
    width = (high - low) / cells
    inner = np.linspace(low, high, cells + 1)[1:-1]
    if axis.is_whole:
        # Every cell takes in as many whole numbers as the next, or the density would be striped.
        inner = np.arange(axis.ordered[0] - 0.5, high, max(1, round(width)))
    edges = [low, *inner[(low < inner) & (inner < high)], high]
    return np.array([*axis.missing, *edges] if axis.has_missing else edges)


def _kernel(axis: CovariateAxis, edges: Array) -> Array:
    """How much each cell along an axis borrows from each other. A lane borrows from none."""
    places = np.arange(len(edges) - 1)
    along = (edges[:-1] >= axis.recorded[0]) & (axis.lanes is None)
    nearness = np.exp(-0.5 * np.subtract.outer(places, places) ** 2)
    return np.where(np.outer(along, along), nearness, np.eye(len(places)))
