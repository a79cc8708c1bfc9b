"""Whether one choice of arms for the trial's patients only looks better because of a competing event."""

import numpy as np
from numpy.typing import NDArray

from iopl.evidence.competing import is_bad_competing, trades_for_competing
from iopl.result import Result


def is_owed_to_competing(result: Result, chosen: NDArray[np.intp], rival: NDArray[np.intp]) -> bool:
    """`chosen` and `rival` give an arm for each row of the cohort, and `chosen` leads."""
    cohort = result.cohort
    return any(
        trades_for_competing([result.scores], [found.scores], cohort.design, chosen[None], rival[None])
        for each, found in zip(cohort.further, result.further, strict=True)
        if is_bad_competing(each)
    )
