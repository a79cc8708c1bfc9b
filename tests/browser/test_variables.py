"""The table of variables on the Data page."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from iopl.codec import from_plain, to_plain
from iopl.cohort.setup import Setup
from tests.cohort.trial import OPTIONS, trial
from tests.dashboard import settle, wait_until

pytestmark = pytest.mark.browser

HOSTILE = "<img src=x> **a=b, c**"


@pytest.fixture
def table(visit, server):
    """The page with a wide trial's covariates open, and a function that gives the set-up so far."""
    rng = np.random.default_rng(0)
    genes = pd.DataFrame(rng.normal(size=(200, 480)).round(2)).add_prefix("gene_")
    named = {
        "agent": ["a", "b"],
        "stage_age": [1, 2, 3],
        "sbp_week12": list(range(120, 150)),
        HOSTILE: [0, 1],
    }
    frame = trial(id=np.arange(200), **named)
    frame = pd.concat([frame.drop(columns="age"), genes, frame["age"]], axis=1)
    dataset = server.workspace.add_dataset("wide.csv", frame)
    server.workspace.save_draft(dataset.id, "setup", to_plain(Setup.of(**OPTIONS | {"covariates": "sex"})))
    page = visit("data", data=dataset.id)
    page.get_by_role("button", name="Change covariates").click()
    expect(page.get_by_text("489 columns", exact=True)).to_be_visible()
    yield page, lambda: from_plain(server.workspace.draft(dataset.id, "setup"), Setup)
    server.workspace.delete(dataset.id)


def give_role(page, name, role):
    page.get_by_role("radiogroup", name=f"Role of {name}", exact=True).get_by_label(role).check()


def test_columns_are_found_chosen_and_edited_in_place(table):
    page, setup = table
    search, rows = page.get_by_role("searchbox"), page.locator(".body .row")
    search.fill("age")
    assert [row.get_attribute("data-name") for row in rows.all()] == ["age", "agent", "stage_age"]
    # None of these waits for the server.
    give_role(page, "age", "In rules")
    give_role(page, "agent", "Adjust only")
    give_role(page, "stage_age", "In rules")
    page.get_by_label("Kind of stage_age").select_option("Ordered")
    page.get_by_label("Unit of age", exact=True).fill("years")
    page.get_by_label("Name of age", exact=True).fill("Age at entry")
    page.keyboard.press("Enter")
    wait_until(lambda: setup().rename)
    assert (setup().covariates, setup().adjust_for) == (("sex", "age", "stage_age"), ("agent",))
    assert (setup().rename, setup().units) == ({"age": "Age at entry"}, {"age": "years"})
    assert setup().kinds["stage_age"] == "ordered"
    expect(page.get_by_text("In rules (3): sex, Age at entry and stage_age.")).to_be_visible()

    page.get_by_role("button", name="Edit the values of agent").click()
    page.get_by_label("Name for category 1").fill("Aspirin")
    page.keyboard.press("Enter")
    wait_until(lambda: setup().value_labels == {"agent": {"a": "Aspirin"}})
    expect(rows.nth(1)).to_contain_text("Aspirin, b")

    search.fill("gene 47")
    page.get_by_role("button", name="Put these in rules").click()
    wait_until(lambda: "gene_470" in setup().covariates)
    page.reload()
    settle(page)
    expect(
        page.get_by_role("radiogroup", name="Role of gene_47", exact=True).get_by_label("In rules")
    ).to_be_checked()


def test_a_row_says_why_a_column_is_doubted_and_shows_names_as_text(table):
    page, _ = table
    search, row = page.get_by_role("searchbox"), page.locator(".body .row").first
    search.fill("sbp")
    expect(row).to_contain_text("Seems later")
    expect(row).to_contain_text("“week 12”")
    search.fill("id")
    expect(row).to_contain_text("looks like an identifier")
    expect(row.get_by_label("In rules")).to_be_disabled()
    search.fill("img")
    give_role(page, HOSTILE, "In rules")
    expect(page.get_by_text(f"In rules (2): sex and {HOSTILE}.")).to_be_visible()
    assert page.locator("img[src=x]").count() == 0
    page.get_by_role("button", name="Next").click()
    expect(page.get_by_text(f"2 covariates: sex and {HOSTILE}.")).to_be_visible()
