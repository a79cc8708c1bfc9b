"""The options for a fit's settings, made from their descriptions."""

from collections.abc import Callable
from functools import partial
from typing import Any

import click

from iopl.settings import DESCRIPTIONS, Amount, ArmName, Choice, Count, Description, Seconds, Settings, Share


def setting_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for name in reversed(DESCRIPTIONS):
        command = setting_option(name)(command)
    return command


def setting_option(name: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    description, default = DESCRIPTIONS[name], getattr(Settings, name)
    typing, hint = _typing(description)
    return click.option(
        f"--{name.replace('_', '-')}",
        default=default,
        show_default=True,
        help=f"{description.label}. {description.help} {hint}".strip(),
        **typing,
    )


def _typing(description: Description) -> tuple[dict[str, Any], str]:
    """Click's arguments for this kind of value, and a hint on how to type one."""
    match description.kind:
        case Choice(titles=titles):
            return {"type": click.Choice(list(titles), case_sensitive=False)}, ""
        case Count(keyword=str(keyword)):
            read = partial(_count_or_keyword, keyword, description.unset_value)
            return {"type": str, "metavar": f"N|{keyword}", "callback": read}, ""
        case Count():
            return {"type": int, "metavar": "N"}, ""
        case Amount():
            hint = "Give it in the outcome's units: for a yes/no outcome, 0.05 is 5 in 100."
            return {"type": float, "metavar": "AMOUNT"}, hint
        case Share():
            return {"type": float, "metavar": "SHARE"}, f"Give {Share.requirement}."
        case Seconds():
            return {"type": float, "metavar": "SECONDS"}, ""
        case ArmName():
            return {"type": str, "metavar": "ARM"}, f"Give {ArmName.requirement}."


def _count_or_keyword(keyword: str, meaning: str | None, _: Any, __: Any, text: str) -> int | str | None:
    if text.isdecimal():
        return int(text)
    if text.lower() == keyword:
        return meaning
    return text  # For `Settings` to refuse, with the remedy.
