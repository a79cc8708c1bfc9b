"""Whether a lead on the main event is owed to a competing one. The dead have no relapse."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import FurtherOutcome
from iopl.cohort.trial_design import TrialDesign
from iopl.cohort.vocabulary import means_recovery
from iopl.evidence.intervals import mean_of
from iopl.scores.scores import Scores

Assigned = NDArray[np.intp]


def is_bad_competing(further: FurtherOutcome) -> bool:
    """A competing event is taken for a bad one, unless its name speaks of going home or being cured."""
    return further.is_competing and not means_recovery(further.name)


def trades_for_competing(
    main: Sequence[Scores],
    competing: Sequence[Scores],
    design: TrialDesign,
    chosen: Assigned,
    rival: Assigned,
) -> bool:
    """Whether the `chosen` arms buy their lead over the `rival` ones with more of the competing event.

    Each argument but the design has an entry for each repeated split.
    """

    def gained(scores: Sequence[Scores]) -> NDArray[np.float64]:
        return np.array([s.under(a) - s.under(b) for s, a, b in zip(scores, chosen, rival, strict=True)])

    lead, other = gained(main), gained(competing)
    clearly_more = mean_of(other, design).high < 0
    if main[0].outcome.sign < 0:
        return clearly_more  # The event is a good one, such as going home, so no death can hasten it.
    # If the time free of both events is clearly longer, the lead is real.
    free_of_both = mean_of(lead + other, design)
    return free_of_both.low <= 0 and (clearly_more or free_of_both.estimate < lead.mean() / 2)
