import pytest

from tests.dashboard import app_test, literal_text


@pytest.mark.parametrize(
    ("tab", "words"),
    [("answer", "five answers"), ("questions", "find no rule"), ("../../README", "From a file to an answer")],
)
def test_the_address_opens_a_tab_or_else_the_first(tab, words):
    assert words in app_test("help", tab=tab).markdown[0].value


def test_the_glossary_lists_a_term_before_entries_that_mention_it():
    app = app_test("help", tab="glossary")
    text = literal_text(app.text_input[0].set_value("BOUND ").run())
    assert text.index("A limit, proven") < text.index("Branch and price")
    assert "Censored" not in text
    assert "no such word" in literal_text(app.text_input[0].set_value("zebra").run())
