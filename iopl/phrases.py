"""Lists and counts as they stand in a sentence."""

from collections.abc import Sequence

MOST_QUOTED = 8


def join_words(words: list[str], last: str = "or") -> str:
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} {last} {words[-1]}"


def quoted(texts: Sequence[str], last: str = "and", most: int = MOST_QUOTED, total: int | None = None) -> str:
    """Such as “A”, “B” and 3 more. Give the `total` if `texts` are only the first of them."""
    if total is None:
        total = len(texts)
    shown = [f"“{_shortened(text)}”" for text in texts[:most]] or ["nothing"]
    if total > most:
        shown.append(f"{total - most:,} more")
    return join_words(shown, last)


def _shortened(text: str) -> str:
    return text if len(text) <= 60 else f"{text[:59]}…"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
