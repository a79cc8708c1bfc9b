"""One of the treatments that a trial compared."""

from dataclasses import dataclass
from typing import Any

MOST_ARMS = 6


@dataclass(frozen=True)
class Arm:
    value: Any
    """As in the data: a number or text. `predict` returns it."""
    name: str

    @property
    def title(self) -> str:
        """The name as a sentence needs it: a bare code such as "2" or "Y" reads as "arm 2"."""
        bare = len(self.name) == 1 or self.name.lstrip("-").replace(".", "", 1).isdigit()
        return f"arm {self.name}" if bare else self.name
