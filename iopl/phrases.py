"""Lists and counts as they stand in a sentence."""

from collections.abc import Sequence


def join_words(words: list[str], last: str = "or") -> str:
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} {last} {words[-1]}"


def quoted(texts: Sequence[str], last: str = "and", most: int = 8) -> str:
    """Such as “A”, “B” and 3 more."""
    shown = [f"“{text if len(text) <= 60 else text[:59] + '…'}”" for text in texts[:most]] or ["nothing"]
    return join_words(shown + [f"{len(texts) - most:,} more"] * (len(texts) > most), last)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
