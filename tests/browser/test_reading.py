import numpy as np
import pytest
from playwright.sync_api import expect

from tests.dashboard import choose
from tests.io.forms import clean_table, workbook

pytestmark = pytest.mark.browser


def upload(page, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.locator("input[type=file]").set_input_files(file)


def stored(server, name):
    return server.workspace.table(next(d.id for d in server.workspace.datasets() if d.file_name == name))


def test_the_user_settles_an_ambiguous_file_and_can_think_again(visit, server):
    page = visit("data")
    rows = "".join(f"{'AB'[i % 2]};{40 + i};1,{201 + i}\n" for i in range(40))
    upload(page, "two ways.csv", f"arm;age;score\n{rows}".encode())
    expect(page.get_by_text("can mean 1201 or 1.201")).to_be_visible()
    choose(page, "Which is right?", "Decimal comma")
    expect(page.get_by_text("can mean 1201 or 1.201")).to_be_hidden()
    expect(page.get_by_test_id("stFileUploader").locator("visible=true")).to_have_count(0)
    assert stored(server, "two ways.csv").score[0] == 1.201
    page.get_by_text("How the file was read").click()
    choose(page, "Decimal mark", "Point")
    expect(page.get_by_text("“1,201” was read as 1201")).to_be_attached()
    assert stored(server, "two ways.csv").score[0] == 1201


def test_a_refusal_is_plain_and_another_sheet_can_be_chosen(visit, server):
    page = visit("data")
    table = clean_table(np.random.default_rng(0), 30).dropna()
    content = workbook(
        {"Doses": [["dose", "mg"], ["low", 5]], "Trial": [list(table), *table.to_numpy().tolist()]}
    )
    upload(page, "cut.xlsx", content[:900])
    expect(page.get_by_text("damaged, cut short or wrongly named")).to_be_visible()
    upload(page, "sheets.xlsx", content)
    expect(page.get_by_text("sheets.xlsx, Trial")).to_be_visible()
    choose(page, "Sheet or table", "Doses")
    expect(page.get_by_text("Of its 2 tables, “Doses” was read")).to_be_attached()
    assert list(stored(server, "sheets.xlsx")) == ["dose", "mg"]
