"""Someone who works a picture by hand must reach the arm that the model gives."""

import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from iopl.experiments.comparison.score_card_picture import score_card_svg
from iopl.experiments.comparison.tree_picture import list_svg, tree_svg
from iopl.learners.comparators.decision_list import DecisionList
from iopl.learners.comparators.linear_score import LinearScore
from iopl.learners.comparators.policy_tree import PolicyTree
from iopl.policy import Arm

ARMS = Arm(0, "placebo"), Arm(1, "drug")
NUMBER = r"(−?[\d.]+)"


@pytest.fixture(scope="module")
def trial():
    rng = np.random.default_rng(0)
    X = pd.DataFrame(
        {
            "age": rng.integers(20, 80, 400),
            "marker": np.where(rng.random(400) < 0.1, np.nan, rng.normal(0, 0.013, 400)),
            "site": rng.choice(["north", "south", "west"], 400),
        }
    )
    gain = (X.age - 50) / 15 - X.marker.fillna(0.02) * 90 + (X.site == "south") + rng.normal(size=400)
    return X, np.outer(gain, [0, 1])


@pytest.fixture(params=[320, 900])
def width(request):
    return request.param


def number(text):
    return float(text.replace("−", "-"))


def texts(element):
    return ["".join(each.itertext()) for each in element.findall("{*}text")]


def holds(words, patient):
    name, phrase = " ".join(words.split()).split(" is ")
    value = patient[name]
    if pd.isna(value):
        return "not recorded" in phrase
    if cut := re.match(f"(at most|above) {NUMBER}", phrase):
        return (value <= number(cut[2])) == (cut[1] == "at most")
    return phrase == "recorded" or (isinstance(value, str) and value in phrase)


def test_the_score_card_can_be_worked_by_hand(trial, width):
    X, rewards = trial
    card = LinearScore().fit(X, rewards).model
    picture = ElementTree.fromstring(score_card_svg(card, ARMS, width=width))
    totals = np.zeros(len(X))
    for name, *cells in map(texts, picture.findall("{*}g[@data-term]")):
        points = dict(zip(cells[1::2], cells[::2], strict=True))
        for row, value in enumerate(X[name]):
            printed = points["not recorded" if pd.isna(value) else value if name == "site" else "value"]
            totals[row] += value * number(printed[2:]) if printed[0] == "×" else number(printed)
    threshold = number(re.search(f"at least {NUMBER}", " ".join(texts(picture)))[1])
    assert len(card.terms) == 3
    assert ((totals >= threshold - 1e-9) == card.predict(X)).all()
    assert f"{card.predict(X).sum()} patients" in texts(picture.find("{*}g[@data-arm='1']"))


def test_the_tree_can_be_followed_by_hand(trial, width):
    X, rewards = trial
    tree = PolicyTree(4).fit(X, rewards).model
    picture = ElementTree.fromstring(tree_svg(tree, ARMS, width=width, counts=False))

    def follow(node, patient):
        if (arm := node.find("{*}g[@data-arm]")) is not None:
            return texts(arm) == ["drug"]
        question = " ".join(text for text in texts(node) if text not in ("yes", "no", "Each patient"))
        return follow(
            node.find(f"{{*}}g[@data-answer='{'yes' if holds(question, patient) else 'no'}']"), patient
        )

    assert len(tree.questions) > 4
    assert [follow(picture, patient) for patient in X.to_dict("records")] == tree.predict(X).tolist()


def test_the_list_can_be_followed_by_hand(trial, width):
    X, rewards = trial
    tree = DecisionList(5).fit(X, rewards).model
    picture = ElementTree.fromstring(list_svg(tree, ARMS, width=width))
    *clauses, last = " ".join(texts(picture)[1:]).split(" yes no ")
    arms = [texts(arm)[0] == "drug" for arm in picture.findall("{*}g[@data-arm]")]

    def follow(patient):
        met = [all(holds(words, patient) for words in clause.split("AND")) for clause in clauses]
        return arms[[*met, True].index(True)]

    assert len(clauses) > 1 and last == "everyone else"
    assert [follow(patient) for patient in X.to_dict("records")] == tree.predict(X).tolist()


@pytest.mark.parametrize("sign", [None, 1, -1])
@pytest.mark.parametrize(
    ("learner", "draw"), [(LinearScore, score_card_svg), (PolicyTree, tree_svg), (DecisionList, list_svg)]
)
def test_long_names_with_markup_stay_text_and_no_boxes_overlap(trial, learner, draw, sign, width):
    X, rewards = trial
    X = X.rename(columns=lambda name: f"<b>{name}</b> & a long description of it " * 2)
    model = learner().fit(X, rewards if sign is None else sign * np.abs(rewards)).model
    picture = ElementTree.fromstring(
        draw(model, (ARMS[0], Arm(1, "<i>a drug with a long name</i> " * 3)), width=width)
    )
    assert not picture.findall(".//{*}b") + picture.findall(".//{*}i")
    boxes = [
        [float(r.get(k)) for k in ("x", "y", "width", "height")]
        for r in picture.findall(".//{*}rect[@rx='9']")
    ]
    assert len(boxes) >= 2
    for k, (x, y, width, height) in enumerate(boxes):
        assert (
            0 <= x <= float(picture.get("width")) - width and 0 <= y <= float(picture.get("height")) - height
        )
        assert not any(
            x < a + w and a < x + width and y < b + h and b < y + height for a, b, w, h in boxes[:k]
        )
