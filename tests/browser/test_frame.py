"""What surrounds every page: the theme, and the name of the open trial."""

import pytest
from playwright.sync_api import expect

from tests.trials import planted_trial

pytestmark = pytest.mark.browser


def test_the_wordmark_follows_a_theme_that_is_chosen_from_the_menu(visit):
    page = visit("help")
    logo = page.get_by_test_id("stSidebarLogo")
    light = logo.get_attribute("src")
    page.get_by_test_id("stMainMenu").locator("button").click()
    page.get_by_role("menuitemradio", name="Dark").click()
    expect(logo).not_to_have_attribute("src", light)
    page.get_by_role("menuitemradio", name="Light").click()
    expect(logo).to_have_attribute("src", light)


def test_a_long_name_of_a_trial_is_in_view_whole_and_above_the_menu(server, page, visit):
    name = "A_long_export_name_without_any_spaces_2024-03-01_final (version 2, locked).csv"
    page.set_viewport_size({"width": 1366, "height": 768})
    label = visit("help", data=server.workspace.add_dataset(name, planted_trial(20)).id).get_by_text(name)
    expect(label).to_be_in_viewport(ratio=1)
    assert label.bounding_box()["y"] < page.get_by_role("link", name="Home").bounding_box()["y"]
