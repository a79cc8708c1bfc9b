"""The manual against the product."""

import re
from importlib import import_module

import pytest

from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_link_and_picture_leads_somewhere(page):
    for target in re.findall(r"\]\((?!https:)([^)]+)\)", page.read_text("utf-8")):
        file, _, anchor = target.partition("#")
        linked = page.parent / file if file else page
        assert linked.exists(), target
        assert not anchor or anchor in anchors(linked), target


@pytest.mark.parametrize("name", ["app", "fit", "apply", "validate", "sql", "simulate"])
def test_each_option_is_in_the_reference(name):
    manual = "".join((ROOT / "docs" / page).read_text("utf-8") for page in ("interface.md", "server.md"))
    options = {
        each for parameter in import_module(f"iopl.cli.{name}").command.params for each in parameter.opts
    }
    assert {each for each in options if each.startswith("--")} <= set(re.findall(r"--[a-z-]+", manual))
