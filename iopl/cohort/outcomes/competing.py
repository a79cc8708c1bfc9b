"""Endings of follow-up after which the event cannot happen."""

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.setup import Setup
from iopl.cohort.variable import Variable
from iopl.cohort.vocabulary import means_death, means_lost
from iopl.errors import InputError

Numbers = NDArray[np.float64]


def competing_values(status: Variable, flags: Numbers, setup: Setup) -> tuple[list[int], list[str]]:
    """The positions of the competing values, and warnings. `flags` is 1 for an event and 0 for none.

    A death that is neither the event nor named as censored competes, since to censor it would suppose that
    the dead could still have the event.
    """
    named = status.positions(setup.competing_value, "competing_value")
    for option in ("event_value", "censored_value"):
        if both := sorted(set(named) & set(status.positions(getattr(setup, option), option))):
            raise InputError(
                f"In “{status.name}”, {status.listing(both)} cannot be both competing and in “{option}”. "
                "Each ending is an event, censored or competing: name it once.",
                "competing_value",
            )
    others = [i for i in np.flatnonzero(flags == 0).tolist() if i not in named]
    deaths = [i for i in others if means_death(status.shown(i))]
    if setup.censored_value and deaths:
        return named, [
            f"As asked, {status.listing(deaths)} in “{status.name}” is censored, which supposes that the "
            "dead could still have had the event. An arm can then look better for causing deaths. Name it "
            "as competing, with the option “competing_value”."
        ]
    warnings = []
    if deaths:
        warnings.append(
            f"In “{status.name}”, {status.listing(deaths)} was taken as a competing event: after it, the "
            "event cannot happen."
        )
    censored = [i for i in others if i not in deaths]
    if setup.event_value and not named and sum(not means_lost(status.shown(i)) for i in censored) > 1:
        warnings.append(
            f"In “{status.name}”, {status.listing(censored)} all count as censored. If the event cannot "
            "happen after one of them, as after a death, name it with the option “competing_value”."
        )
    return sorted([*named, *deaths]), warnings
