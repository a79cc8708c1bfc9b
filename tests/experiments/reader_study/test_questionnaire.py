import json
import random
from collections import Counter
from itertools import permutations
from pathlib import Path

import pytest

from iopl.errors import InputError
from iopl.experiments.reader_study.design import SYSTEMS, Design
from iopl.experiments.reader_study.questionnaire import Step, accepted, next_order, steps
from tests.experiments.reader_study.designs import small_design


def test_every_three_starts_balance_the_positions_and_every_six_the_orders():
    taken = []
    for n in range(1, 25):
        taken.append(next_order(taken, SYSTEMS))
        if n % 3 == 0:
            places = Counter(place for order in taken for place in enumerate(order))
            assert list(places.values()) == [n // 3] * 9
        if n % 6 == 0:
            assert Counter(taken) == dict.fromkeys(permutations(SYSTEMS), n // 6)


@pytest.mark.parametrize("seed", range(10))
def test_later_starts_fill_the_gaps_that_withdrawals_leave(seed):
    taken = random.Random(seed).sample(list(permutations(SYSTEMS)) * 3, 11)
    while len(taken) < 18:
        taken.append(next_order(taken, SYSTEMS))
    assert list(Counter(taken).values()) == [3] * 6


def test_the_flowchart_is_singled_out_only_after_every_rating():
    way = [step.key for step in steps(small_design(), ("tree", "flowchart", "score"))]
    assert way[:5] == ["background", "tree_reading", "tree_patient_1", "tree_patient_2", "tree_rating"]
    assert way[-3:] == ["score_rating", "flowchart_use", "comment"]
    assert len(set(way)) == len(way) == 15


@pytest.mark.parametrize(
    ("kind", "value"),
    [
        *(("rating", value) for value in (None, -1, 11, 5.5, "5", True)),
        ("patient", None),
        ("patient", "drug"),
        ("use", None),
        ("use", "yes"),
        ("background", "nurse"),
        ("background", {"role": "x" * 101}),
        pytest.param("comment", "x" * 4001, id="long comment"),
    ],
)
def test_an_answer_that_was_not_offered_is_refused(kind, value):
    with pytest.raises(InputError):
        accepted(Step(kind), value, small_design().arms)


def test_a_study_of_three_arms_has_two_orders_and_a_third_answer():
    first = next_order([], ["flowchart", "tree"])
    assert next_order([first], ["flowchart", "tree"]) == first[::-1]
    assert accepted(Step("patient"), "third", ["treated", "third", "control"]) == "third"
    with pytest.raises(InputError):
        accepted(Step("patient"), "third", ["treated", "control"])


def test_zero_and_no_are_answers():
    assert accepted(Step("rating"), 0, ()) == 0
    assert accepted(Step("use"), False, ()) is False


def test_the_first_stored_format_still_opens_and_a_newer_one_is_refused():
    saved = json.loads(Path(__file__).with_name("design-1.json").read_text(encoding="utf-8"))
    design = Design.from_dict(saved)
    assert design.systems["tree"].tasks == small_design().systems["tree"].tasks
    assert design.arms == {"treated": "drug", "control": "placebo"}
    with pytest.raises(InputError, match="newer IOPL"):
        Design.from_dict({**saved, "version": 99})
