"""A study's design, stored as text and pictures so that later changes to its analysis cannot alter it."""

from dataclasses import dataclass
from typing import Any

from iopl.codec import from_plain, to_plain
from iopl.errors import InputError

VERSION = 1
SYSTEMS = {"flowchart": "Flowchart", "score": "Eligibility score", "tree": "Tree"}
"""By key, the names that the facilitator sees. Participants see only a letter."""
RATINGS = range(11)
ARM_KEYS = ("control", "treated", "third", "fourth", "fifth", "sixth")
"""By an arm's position, the word under which an answer that names it is stored."""


@dataclass(frozen=True)
class PatientTask:
    """A simulated patient, whom the participant assigns to an arm."""

    facts: tuple[tuple[str, str], ...]
    """Each covariate's title and value, as shown."""
    correct: str
    """One of `ARM_KEYS`."""


@dataclass(frozen=True)
class System:
    instructions: str
    picture: str
    dark_picture: str
    tasks: tuple[PatientTask, ...]
    origin: str
    """For the facilitator: how the system was made, and its size."""
    narrow_picture: str = ""
    """For phones, like the next. Studies of the first release have neither."""
    dark_narrow_picture: str = ""


@dataclass(frozen=True)
class Design:
    introduction: str
    consent: str
    rating_question: str
    use_question: str
    arms: dict[str, str]
    """Each arm's title, under its key from `ARM_KEYS`, in the order in which they are offered."""
    systems: dict[str, System]
    """Under their keys from `SYSTEMS`. With more than two arms there is no score."""

    def to_dict(self) -> dict[str, Any]:
        return {"version": VERSION, **to_plain(self)}

    @staticmethod
    def from_dict(saved: dict[str, Any]) -> "Design":
        if saved["version"] > VERSION:
            raise InputError("This study was made by a newer IOPL. Upgrade IOPL to open it.", "study")
        return from_plain({name: value for name, value in saved.items() if name != "version"}, Design)
