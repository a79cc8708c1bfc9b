"""How the patients of a validation differ from those that the policy was fitted to."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from iopl.evidence.training_record import summary
from iopl.phrases import join_words
from iopl.policy import Column, Policy, as_text
from iopl.validation.findings import PopulationShift

_MARKED = 0.5
"""A standardised difference from which the populations are said to differ."""


def populations(policy: Policy, patients: pd.DataFrame, counts: Sequence[int]) -> tuple[PopulationShift, ...]:
    """The share that each rule takes, then the characteristics, those of the rules first."""
    shifts = []
    if policy.rules and sum(policy.counts):
        names = [*(f"Taken by rule {k + 1}" for k in range(len(policy.rules))), "Taken by no rule"]
        for name, before, now in zip(names, policy.counts, counts, strict=True):
            shifts.append(_share(name, before / sum(policy.counts), now / sum(counts)))
    recorded = policy.provenance.training.get("covariates", {})
    for column in sorted(policy.columns, key=lambda column: column.name not in policy.used):
        if column.name in patients:
            shifts += _characteristic(
                column, recorded.get(column.name, {}), column.read(patients[column.name]).values
            )
    return tuple(shifts)


def population_sentence(shifts: Sequence[PopulationShift]) -> str:
    sizes = {
        s.characteristic: abs(s.standardized_difference)
        for s in shifts
        if s.standardized_difference is not None
    }
    if not sizes:
        return "The policy file says too little of the patients it was made for to compare them with these."
    if marked := [name for name, size in sizes.items() if size >= _MARKED]:
        names = join_words(marked, "and")
        return f"These patients differ markedly from those that the policy was made for: {names}."
    return "On what both trials recorded, these patients are much like those that the policy was made for."


def _characteristic(column: Column, before: Mapping[str, Any], values: Any) -> Iterator[PopulationShift]:
    now, title = summary(column, values), ", ".join(filter(None, [column.title, column.unit]))
    if "mean" in before and "mean" in now:
        spread = np.sqrt((before["sd"] ** 2 + now["sd"] ** 2) / 2)
        digits = int(np.clip(np.ceil(1.3 - np.log10(spread or 1)), 0, 8))
        texts = (f"{each['mean']:,.{digits}f} ({each['sd']:,.{digits}f})" for each in (before, now))
        difference = float((now["mean"] - before["mean"]) / spread) if spread else None
        yield PopulationShift(f"{title}: mean (SD)", next(texts), next(texts), difference)
    elif "mean" in now and column.low is not None and column.high is not None:
        ranges = ((column.low, column.high), (np.nanmin(values), np.nanmax(values)))
        old, new = (" to ".join(as_text(float(f"{end:.5g}")) for end in ends) for ends in ranges)
        yield PopulationShift(f"{title}: range", old, new, None)
    elif "shares" in before and "shares" in now:
        levels = list(zip(column.levels, before["shares"], now["shares"], strict=False))
        for level, old, new in levels[len(levels) == 2 :]:
            yield _share(f"{column.title}: {column.level_title(level)}", old, new)


def _share(name: str, before: float, now: float) -> PopulationShift:
    spread = np.sqrt((before * (1 - before) + now * (1 - now)) / 2)
    # Only shares of 0 and 1 have no spread.
    return PopulationShift(name, f"{before:.0%}", f"{now:.0%}", float((now - before) / (spread or 0.1)))
