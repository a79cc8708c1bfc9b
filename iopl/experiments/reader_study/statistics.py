"""What the answers show. The participant is the unit throughout: one person's answers are not independent."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from iopl.experiments.reader_study.design import RATINGS, SYSTEMS, Design
from iopl.experiments.reader_study.questionnaire import Response, Step

SCALES = {"rating": (RATINGS[0], RATINGS[-1]), "accuracy": (0, 100), "seconds": (0, math.inf)}
"""Each measure, with the least and the most that it can be."""


class ParticipantMean(NamedTuple):
    """With its 95% interval. What the answers cannot support is NaN."""

    participants: int
    estimate: float = math.nan
    low: float = math.nan
    high: float = math.nan


def measures(design: Design, responses: Sequence[Response]) -> dict[str, pd.DataFrame]:
    """For each measure, a row for each participant and a column for each system."""
    cells = [[_measure(design, response, system) for system in design.systems] for response in responses]
    cube = np.array(cells, dtype=float).reshape(len(responses), len(design.systems), len(SCALES))
    numbers = [response.number for response in responses]
    return {
        name: pd.DataFrame(cube[:, :, k], index=numbers, columns=[SYSTEMS[key] for key in design.systems])
        for k, name in enumerate(SCALES)
    }


def _measure(design: Design, response: Response, system: str) -> tuple[float | None, ...]:
    done = [
        (answer.value == task.correct, answer.seconds)
        for i, task in enumerate(design.systems[system].tasks)
        if (answer := response.answers.get(Step("patient", system, i).key))
    ]
    times = [seconds for _, seconds in done if seconds is not None]
    return (
        response.value(Step("rating", system)),
        100 * sum(right for right, _ in done) / len(done) if done else None,
        float(np.median(times)) if times else None,
    )


def means(table: pd.DataFrame, measure: str) -> dict[str, ParticipantMean]:
    return {system: _mean(table[system], *SCALES[measure]) for system in table.columns}


def differences(table: pd.DataFrame, measure: str) -> dict[str, ParticipantMean]:
    """Each pair of systems, within the participants who have both."""
    least, most = SCALES[measure]
    return {
        f"{first} minus {second.lower()}": _mean(table[first] - table[second], least - most, most - least)
        for first, second in combinations(table.columns, 2)
    }


def _mean(column: "pd.Series[float]", least: float, most: float) -> ParticipantMean:
    """Student's interval, cut to what the scale allows."""
    values = column.dropna().to_numpy(dtype=float)
    if (n := len(values)) == 0:
        return ParticipantMean(0)
    mean = float(values.mean())
    # A few people who happen to agree would give an interval of no width, which claims certainty.
    if np.allclose(values, mean):
        return ParticipantMean(n, mean)
    reach = float(stdtrit(n - 1, 0.975) * values.std(ddof=1) / math.sqrt(n))
    return ParticipantMean(n, mean, max(least, mean - reach), min(most, mean + reach))


def would_use(responses: Sequence[Response]) -> list[bool]:
    answers = (response.value(Step("use", "flowchart")) for response in responses)
    return [answer for answer in answers if answer is not None]


def percent_yes(answers: Sequence[bool]) -> ParticipantMean:
    """With Wilson's interval, which stays sensible for few answers and for unanimous ones."""
    if (n := len(answers)) == 0:
        return ParticipantMean(0)
    share, z = sum(answers) / n, float(ndtri(0.975))
    centre = (share + z**2 / (2 * n)) / (1 + z**2 / n)
    reach = z * math.sqrt(share * (1 - share) / n + z**2 / (4 * n**2)) / (1 + z**2 / n)
    return ParticipantMean(n, 100 * share, 100 * max(0, centre - reach), 100 * min(1, centre + reach))
