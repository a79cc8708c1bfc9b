import re
from dataclasses import replace
from html import unescape
from html.parser import HTMLParser

import pytest

from iopl.evidence.wording import CAUTION
from iopl.plots.flowchart import flowchart_svg
from iopl.plots.overlay import default_axes, overlay
from iopl.policy import Arm, Provenance
from iopl.report.document import policy_text, report_html
from iopl.report.sections.rules import who_gets_what
from iopl.report.showing import Showing
from iopl.report.trade_off import trade_off_figure
from iopl.report.verdict import verdict_html
from tests.plots import samples
from tests.plots.hostile import TEXT, hostile_result
from tests.plots.samples import parse, words
from tests.trials import small_result


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


def strings(value):
    if isinstance(value, str):
        yield value
    elif not isinstance(value, int | float | None):
        for each in value.values() if isinstance(value, dict) else value:
            yield from strings(each)


def test_the_report_has_every_part_with_the_verdict_first():
    result = small_result()
    text = Page(report_html(result)).text
    parts = ["Who should get", "Tailoring helps", CAUTION, "ELSE", "What to expect", "How many rules?"]
    parts += [
        "Every row accounted for",
        "Baseline",
        "Limits",
        "Methods",
        "Seed 0",
        "numpy",
        result.cohort.checksum,
    ]
    places = [text.index(part) for part in parts]
    assert places == sorted(places)
    assert text.count(CAUTION) == 1


def test_the_report_needs_nothing_from_elsewhere():
    html = report_html(hostile_result(), patient_level=True)
    page = Page(html)
    assert not page.tags & {"script", "link", "img", "iframe", "object", "image", "use"}
    assert all(value.startswith("#") for name, value in page.attributes if name in ("href", "src"))
    assert not re.search(r"url\(|@import|https?:", html.replace('xmlns="http://www.w3.org/2000/svg"', ""))


def test_single_patients_are_shown_only_when_asked_for():
    result = small_result()
    assert "data-patients" not in report_html(result)
    assert f'data-patients="{len(result.cohort)}"' in report_html(result, patient_level=True)


def test_a_stopped_fit_makes_no_claim():
    result = small_result()
    stopped = replace(result, check=None, sizes=(), policy=replace(result.policy, provenance=Provenance()))
    text = Page(report_html(stopped)).text
    assert "Not checked on held-out patients" in text
    assert "Tailoring helps" not in text
    assert "was judged by" not in text


def test_explored_rules_follow_the_analysis_and_are_marked():
    result = small_result(effect=0)
    point = result.sizes[-1]
    text = Page(report_html(result, explored=Showing(result, point.policy, point.check))).text
    assert text.index("Give everyone") < text.index("not supported by the evidence") < text.rindex("ELSE IF")
    assert "for exploring" not in report_html(result, explored=Showing.fitted(result))


def test_the_plain_text_carries_the_verdict():
    policy = small_result().policy
    assert str(policy) in policy_text(policy)
    assert policy.provenance.sentence in policy_text(policy).replace("\n", " ")


@pytest.mark.parametrize("kind", ["binary", "survival"])
def test_hostile_text_stays_text_in_the_report_and_each_of_its_charts(kind):
    result = replace(hostile_result(kind), warnings=(f"warning {TEXT}",))
    html = report_html(result, patient_level=True)
    page = Page(html)
    assert not page.tags & {"b", "script"}
    assert all(f"{name} {TEXT}" in page.text for name in ("warning", "outcome", "site", "old"))
    pictures = [parse(svg) for svg in re.findall(r"<svg.*?</svg>", html, re.DOTALL)]
    assert sum("<b>x</b> a_b*c* ![x](y)" in words(picture) for picture in pictures) >= 10


def test_hostile_text_stays_text_in_the_flowchart_banner_and_shares():
    result = hostile_result()
    policy, column = result.policy, f"site {TEXT}"
    assert f"{column} is old {TEXT}" in words(parse(flowchart_svg(policy, caption=True)))
    shares = who_gets_what(Showing.fitted(result), result.cohort.covariates[column], column)
    assert f"young {TEXT}" in words(parse(shares.pictures[0]))
    banner = Page(verdict_html(Provenance(TEXT, TEXT, TEXT, TEXT)))
    assert (banner.tags, banner.text.count(TEXT)) == ({"div"}, 2)


def test_hostile_text_stays_text_in_the_interactive_charts():
    result = hostile_result()
    plot = overlay(result.policy, result.cohort, *default_axes(result.policy))
    for figure in (plot, trade_off_figure(result, 0)):
        found = [s for part in (*figure.data, figure.layout) for s in strings(part.to_plotly_json())]
        assert any("<b>x</b>" in unescape(each) for each in found)
        assert not [each for each in found if re.search("<b>x|<script|</svg|%{x", each)]


def test_characters_that_xml_forbids_do_not_break_a_picture():
    policy = replace(samples.policy(), treated=Arm(1, "a\x00b\x1bc"))
    assert "a�b�c" in words(parse(flowchart_svg(policy)))
