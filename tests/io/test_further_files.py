"""Joining files and sheets on the Data page, without a browser."""

import pandas as pd
import pytest

from iopl.io import read_bytes
from iopl.workspace import Workspace
from tests.cohort.trial import trial
from tests.dashboard import app_test, literal_text
from tests.io.forms import workbook

TRIAL = trial(60, id=range(1, 61))
ENTRY, END = TRIAL[["id", "arm", "age", "sex"]], TRIAL[["id", "score"]]


def csv(table):
    return table.to_csv(index=False).encode()


def sheet(table):
    return [list(table), *table.to_numpy().tolist()]


class FileStep:
    def __init__(self, name="entry.csv", content=None):
        content, self.workspace = content or csv(ENTRY), Workspace()
        self.id = self.workspace.add_dataset(name, read_bytes(content, name, offers_tables=True), content).id
        self.app = app_test("data", data=self.id)

    def add(self, name, content):
        self.app.file_uploader[0].set_value((name, content, "application/octet-stream")).run()

    def choose(self, label, value):
        next(box for box in self.app.selectbox if label in box.label).set_value(value).run()

    def click(self, label):
        next(button for button in self.app.button if button.label == label).click().run()

    @property
    def text(self):
        assert not self.app.exception
        return literal_text(self.app)

    @property
    def table(self):
        return self.workspace.table(self.id)


def test_leading_zeros_are_asked_about_and_everyone_is_accounted_for():
    step = FileStep()
    later = pd.concat([END[3:], pd.DataFrame({"id": [99], "score": [1.0]})])[::-1]
    step.add("end.csv", csv(later.assign(id=later["id"].map("{:03}".format))))
    assert "“004”" in step.text
    assert "score" not in step.table
    step.choose("Which is right?", "ignore")
    assert step.table["score"][3:].tolist() == END["score"][3:].tolist()
    for words in ("57 patients in both tables", "no row for 3 patients", "Left out 1 patient of “end.csv”"):
        assert words in step.text
    step.click("Remove")
    assert (list(step.table), step.workspace.attachments(step.id)) == (list(ENTRY), [])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (csv(pd.concat([END, END[:2].assign(score=0)])), "more than once"),
        (csv(END.assign(id=END["id"] + 100)), "No patient is in both"),
        (b"", "is empty"),
    ],
    ids=["repeats", "strangers", "empty"],
)
def test_a_file_that_cannot_be_joined_changes_nothing(content, words):
    step = FileStep()
    step.add("end.csv", content)
    assert words in step.text
    step.click("Cancel")
    assert words not in step.text
    assert (step.table.shape, step.workspace.attachments(step.id)) == (ENTRY.shape, [])


def test_an_identifier_that_is_not_recognised_is_asked_for():
    step = FileStep()
    step.add("end.csv", csv(END.rename(columns={"id": "Kennung"})[::-1]))
    step.choose("in the added table", "Kennung")
    step.click("Join")
    assert step.table["score"].tolist() == END["score"].tolist()
    step.click("Change")
    step.click("Join")
    assert [each.join_id for each in step.workspace.attachments(step.id)] == ["Kennung"]


def test_another_sheet_is_offered_and_joining_it_keeps_the_choices():
    step = FileStep(
        "trial.xlsx", workbook({"Entry": sheet(ENTRY), "End": sheet(END), "Notes": [["Read me"]]})
    )
    assert "More columns are in “End”: “score”." in step.text
    step.click("Next")
    step.choose("holds the arm", "sex")
    step.click("View file")
    step.click("Join it")
    assert "More columns" not in step.text
    assert list(step.table) == [*ENTRY, "score"]
    assert step.workspace.draft(step.id, "data")["treatment"] == "sex"
    step.choose("Sheet or table", "End")
    assert (list(step.table), step.workspace.attachments(step.id)) == (list(END), [])


def test_a_dictionary_gives_labels_whenever_it_is_added():
    step = FileStep()
    step.add("dictionary.csv", b"field_name,field_type,field_label\nage,text,Age at entry\nscore,text,Pain\n")
    step.add("end.csv", csv(END))
    assert step.table.attrs["labels"] == {"age": "Age at entry", "score": "Pain"}
    assert "Labels for 2 columns were taken from “dictionary.csv”" in step.text
    assert [each.labels_only for each in step.workspace.attachments(step.id)] == [True, False]
