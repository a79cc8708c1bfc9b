"""The time up to which a time to event is counted."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from iopl.errors import InputError
from iopl.outcome import Outcome
from iopl.policy import as_text


def settle_horizon(
    outcome: Outcome,
    time: NDArray[np.float64],
    event: NDArray[np.bool_],
    arm: NDArray[np.intp],
    ended: NDArray[np.bool_] | None = None,
) -> tuple[Outcome, list[str]]:
    """Choose or check the horizon. Every arm must still have patients in follow-up by then.

    `ended` marks those who were not censored, where that is more than those who had the event.
    """
    ended = event if ended is None else ended
    arms = [(time[arm == k], ended[arm == k]) for k in np.unique(arm)]
    usual = _rounded_down(min(float(np.quantile(times, 0.8)) for times, _ in arms))
    horizon, warnings = outcome.horizon or usual, []
    said = f"{as_text(float(horizon))} {outcome.unit}".strip()
    if outcome.horizon is None:
        warnings.append(
            f"No horizon was given, so time is counted up to {said}, when a fifth or more of each arm was "
            "still in follow-up. Set the horizon that matters clinically."
        )
    for times, events in arms:
        if times.max() < horizon and not events[times == times.max()].all():
            raise InputError(
                f"The horizon of {said} lies beyond the longest follow-up in one arm, "
                f"{as_text(times.max())}. Choose an earlier one, such as {as_text(usual)}.",
                "horizon",
            )
    if not (event & (time < horizon)).any():
        raise InputError(
            f"No event happened before {said}. Check the event value and the horizon.", "horizon"
        )
    if any((t >= horizon).mean() < 0.05 and (~e & (t < horizon)).mean() > 0.2 for t, e in arms):
        warnings.append(
            f"Fewer than 5 in 100 patients of one arm were followed up to {said}, so the estimates lean on "
            f"very few. An earlier horizon, such as {as_text(usual)}, is safer."
        )
    return replace(outcome, horizon=float(horizon)), warnings


def _rounded_down(number: float) -> float:
    if number <= 0:
        raise InputError("Nearly all follow-up times in one arm are 0. Check the time column.", "outcome")
    digits = 1 - math.floor(math.log10(number))
    return round(math.floor(number * 10.0**digits) / 10.0**digits, digits)
