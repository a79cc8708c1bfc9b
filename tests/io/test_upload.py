import pytest
from streamlit.testing.v1 import AppTest

from tests.dashboard import PATIENCE
from tests.io.forms import workbook


def page(moves_on):
    import streamlit as st

    from iopl.ui.components.file_reading import upload_and_read

    st.session_state["upload"] = upload_and_read("File", "file", moves_on=moves_on)


@pytest.mark.parametrize("moves_on", [False, True])
def test_no_choice_is_offered_on_a_page_that_is_about_to_go(moves_on):
    content = workbook({"Doses": [["dose", "mg"], ["low", 5]], "Trial": [["arm", "age"], ["A", 1], ["B", 2]]})
    app = AppTest.from_function(page, args=(moves_on,), default_timeout=PATIENCE).run()
    app.file_uploader[0].set_value(("sheets.xlsx", content, "application/octet-stream")).run()
    assert app.session_state["upload"].name == "sheets.xlsx"
    assert ("Sheet or table" in [box.label for box in app.selectbox]) != moves_on
