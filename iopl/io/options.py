"""What the user may decide about reading a file, and the question put when the file cannot decide."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from iopl.errors import InputError

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
DECIMALS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class ReadOptions:
    """Whatever is None is worked out from the file."""

    table: str | None = None
    encoding: str | None = None
    separator: str | None = None
    """One character, or a name from `SEPARATORS`."""
    decimal: str | None = None
    """A mark or a name from `DECIMALS`. It settles the numbers that can be read in two ways."""
    header_row: int | None = None
    """The row of the column names, counted from 1 as an editor shows it. 0 if there is no such row."""
    last_row: int | None = None
    as_written: tuple[str, ...] = ()
    """Columns to keep as text, in which only a blank is missing."""

    def __post_init__(self) -> None:
        if self.separator is not None and (len(self.separator_mark) != 1 or self.separator in '"\r\n'):
            raise InputError(
                f"The separator must be one character or one of {', '.join(SEPARATORS)}; "
                f"got “{self.separator}”.",
                "separator",
            )
        if self.decimal is not None and self.decimal_mark not in DECIMALS.values():
            raise InputError(f"The decimal mark must be point or comma; got “{self.decimal}”.", "decimal")
        for option, least in (("header_row", 0), ("last_row", 1)):
            row = getattr(self, option)
            if row is not None and (not isinstance(row, int) or row < least):
                raise InputError(
                    f"The {option.replace('_', ' ')} must be a whole number from {least}; got {row}.", option
                )

    @property
    def separator_mark(self) -> str:
        return {**SEPARATORS, "\\t": "\t"}.get(self.separator or "", self.separator or "")

    @property
    def decimal_mark(self) -> str:
        return DECIMALS.get(self.decimal or "", self.decimal or "")


class AmbiguousFile(InputError):
    """The file can be read in several ways. `choices` maps values of the option `field` to what they give."""

    def __init__(self, message: str, field: str, choices: Mapping[str | int, str]) -> None:
        super().__init__(message, field)
        self.choices = choices

    def spelled(self, spell: Callable[[str, str | int], str]) -> "AmbiguousFile":
        """With the choices in the message, each as `spell` says that the caller would write it."""
        field = self.field or ""
        listed = "".join(f"\n  {spell(field, value)}  {meaning}" for value, meaning in self.choices.items())
        return AmbiguousFile(f"{self} Choose one:{listed}", field, self.choices)
