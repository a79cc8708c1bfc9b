"""The calculator's one HTML file."""

import base64
import hashlib
import re
from pathlib import Path
from typing import Any

import jinja2

from iopl.lookup.calculator import words
from iopl.lookup.calculator.fields import field_table, fields_of
from iopl.lookup.calculator.model_tables import model_tables
from iopl.lookup.calculator.rule_tables import rule_tables
from iopl.lookup.expected_wording import NO_MODEL, reliability
from iopl.lookup.further_wording import further_reliability
from iopl.lookup.wording import range_words, titled
from iopl.phrases import counted
from iopl.policy import Policy
from iopl.version import __version__

FOLDER = Path(__file__).parent
MODULES = ("typed.js", "rules.js", "model.js", "numbers.js", "page.js")
"""Each comes after those that it imports. They are joined, so no two may define one name."""


def calculator_html(policy: Policy) -> str:
    fields = fields_of(policy)
    tables: dict[str, Any] = {
        "fields": [field_table(policy, field.column) for field in fields],
        "rules": rule_tables(policy),
        "model": model_tables(policy, [field.column for field in fields]),
        "words": words.script_words(policy),
    }
    style, script = _source("calculator.css"), _script()
    return _template().render(
        policy=policy,
        about=policy.provenance,
        stance=policy.stance,
        fields=fields,
        tables=tables,
        no_model=NO_MODEL,
        reliability=reliability,
        further_reliability=further_reliability(policy),
        limits=words.limits(policy),
        version=__version__,
        style=style,
        script=script,
        security=(
            f"default-src 'none'; script-src {_hash(script)}; style-src {_hash(style)}; "
            "base-uri 'none'; form-action 'none'"
        ),
    )


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.globals.update(titled=titled, range_words=range_words, counted=counted)
    return environment.from_string(_source("calculator.html"))


def _source(name: str) -> str:
    return (FOLDER / name).read_text(encoding="utf-8")


def _script() -> str:
    return re.sub(r"^import .*\n", "", "\n".join(map(_source, MODULES)), flags=re.MULTILINE)


def _hash(source: str) -> str:
    """Lets the browser run this text, and no other."""
    digest = hashlib.sha256(source.encode()).digest()
    return f"'sha256-{base64.b64encode(digest).decode()}'"
