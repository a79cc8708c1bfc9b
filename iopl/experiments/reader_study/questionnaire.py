"""The way through a study: the order of the systems, the steps, and what answers each one accepts."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import permutations
from typing import Any, Literal

from iopl.errors import InputError
from iopl.experiments.reader_study.design import RATINGS, Design

Order = tuple[str, ...]

BACKGROUND = {"role": "Role", "institution": "Type of institution", "country": "Country"}
LONGEST_DETAIL = 100
LONGEST_COMMENT = 4000


@dataclass(frozen=True)
class Step:
    kind: Literal["background", "reading", "patient", "rating", "use", "comment"]
    system: str = ""
    task: int = 0

    @property
    def key(self) -> str:
        """The name under which its answer is stored."""
        parts = (self.system, self.kind, str(self.task + 1) if self.kind == "patient" else "")
        return "_".join(filter(None, parts))


@dataclass(frozen=True)
class Answer:
    value: Any
    seconds: float | None
    """From first sight of the question. None if it was interrupted, since that time measures nothing."""


@dataclass(frozen=True)
class Response:
    """All that one participant has answered so far."""

    number: int
    order: Order
    answers: Mapping[str, Answer]

    def value(self, step: Step) -> Any:
        return self.answers[step.key].value if step.key in self.answers else None

    def letter(self, system: str) -> str:
        """Systems are lettered as they are met, so that a name favours none of them."""
        return "ABC"[self.order.index(system)]


def next_order(taken: Iterable[Order], systems: Iterable[str]) -> Order:
    """The least used order of the systems; among those, the one that best evens out the positions.

    It depends on the counts alone, so the gap that a withdrawal leaves is the next to be filled.
    """
    orders = Counter(taken)
    positions = Counter(place for order in orders.elements() for place in enumerate(order))
    return min(permutations(systems), key=lambda o: (orders[o], sum(positions[p] for p in enumerate(o))))


def steps(design: Design, order: Order) -> list[Step]:
    way = [Step("background")]
    for system in order:
        patients = [Step("patient", system, i) for i in range(len(design.systems[system].tasks))]
        way += [Step("reading", system), *patients, Step("rating", system)]
    # This question singles out the flowchart, so it waits until every rating is in.
    return [*way, Step("use", "flowchart"), Step("comment")]


def next_step(design: Design, response: Response) -> Step | None:
    return next((step for step in steps(design, response.order) if step.key not in response.answers), None)


def accepted(step: Step, value: Any, arms: Iterable[str]) -> Any:
    """The answer in the form in which it is stored. `arms` are the keys of the study's arms."""
    match step.kind:
        case "background" if isinstance(value, Mapping):
            return {name: _text(value.get(name), LONGEST_DETAIL) for name in BACKGROUND}
        case "reading":
            return True
        case "patient" if value in tuple(arms):
            return value
        case "rating" if type(value) is int and value in RATINGS:
            return value
        case "use" if isinstance(value, bool):
            return value
        case "comment":
            return _text(value, LONGEST_COMMENT)
    raise InputError("Choose one of the answers shown, then go on.", "answer")


def _text(value: Any, longest: int) -> str:
    text = str(value or "").strip()
    if len(text) > longest:
        raise InputError(f"That answer has {len(text):,} characters. Shorten it to {longest:,}.", "answer")
    return text
