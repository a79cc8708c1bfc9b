"""Every combination of evidence, against what its words claim and what the tables beside it show."""

import re
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest

from iopl.cohort.cohort import RowFilter
from iopl.evidence.answer import answer
from iopl.evidence.conclusion import Overspend, conclude
from iopl.evidence.findings import Estimate, HeldOutEvaluation, SingleArms
from iopl.outcome import outcome_of
from iopl.plots.flowchart import flowchart_svg
from iopl.policy import Arm, Interval, Policy, Rule
from iopl.question import Question
from iopl.report.evaluated_policy import EvaluatedPolicy
from iopl.report.sections.values import value_rows
from iopl.result import Result
from iopl.scores.scores import Scores
from iopl.settings import Settings
from tests.plots import samples

NAMES = ("Usual", "Alpha", "Beta", "Gamma", "Delta", "Omega")
# The outcome on the control, and the half-width of an interval, which is the unit of all benefits below.
KINDS = {"continuous": (50, 4, "points"), "binary": (0.4, 0.02, ""), "survival": (200, 10, "")}
NUMBER = r"[\d,.]+"


@cache
def patients():
    return samples.cohort(30)


def around(value, half):
    return Estimate(value, value - half, value + half)


def case(kind, better, arm_count, effect, lead, least, budget, has_rules):
    """Arm 1 beats the control by `effect`, and the policy beats the best arm allowed by `lead`."""
    level, half, unit = KINDS[kind]
    outcome = outcome_of(kind, "Result", better, unit, 400 if kind == "survival" else None)
    arms, sign = tuple(Arm(k, name) for k, name in enumerate(NAMES[:arm_count])), outcome.sign
    cohort = replace(patients(), outcome=outcome, arms=arms)
    settings = Settings(min_benefit=least * half, max_share=budget)
    costs = np.array(settings.costs(arms))
    gains = half * np.array([0, effect, -0.2, -3, -2.5, -4][:arm_count])
    values, net = level + sign * gains, gains - costs
    best = int(net.argmax())
    single = SingleArms(
        tuple(around(value, half) for value in values),
        tuple(tuple(around(a - b, half * (a != b)) for b in values) for a in values),
        best,
        bool(net[best] - np.delete(net, best).max() > half * (1 if arm_count == 2 else 1.4)),
    )
    at_random = budget and budget * net[1]
    achieved = (max(net[0], at_random) if budget else net[best]) + lead * half
    check = None
    if not np.isnan(lead):
        check = HeldOutEvaluation(
            around(level + sign * (achieved + 0.3 * costs[1]), half),
            tuple(around(sign * (achieved - each), half) for each in net),
            "tailoring_helps" if lead > 1 else "single_arm_better" if lead < -1 else "not_shown",
            around(sign * (achieved - at_random), half) if budget else None,
        )
    rules = (Rule((Interval("age", 60),), 1),) if has_rules else ()
    policy = Policy(rules, cohort.columns, arms, 0 if has_rules or budget else best)
    question = Question.of(cohort, None, settings)
    about = answer(question, policy, conclude(question, single, check, has_rules=has_rules))
    policy, scores = replace(policy, provenance=about), Scores(np.tile(values, (30, 1)))
    return Result(None, settings, cohort, scores, None, policy, 0, 0, single, check, (), None, (), {})


def cases(kind, better, arm_count):
    leads = (2, 1.003, 0.4, 0, -0.4, -2, np.nan)
    for rest in product((-3, -0.5, 0.001, 0.5, 1.2, 5), leads, (0, 2), (None, 0.3), (True, False)):
        yield case(kind, better, arm_count, *rest)


def shown(text, kind):
    return float(text.replace(",", "")) / (100 if kind == "binary" else 1)


def check_claims(result):
    about, policy, arms = result.policy.provenance, result.policy, result.arms
    headline, text = about.headline, f"{about.headline}. {about.in_full}"
    checked, best = result.check is not None, NAMES[arms.best]
    helps = checked and result.check.verdict == "tailoring_helps" and bool(policy.rules)
    worse = checked and result.check.verdict == "single_arm_better" and bool(policy.rules)
    assert ("Tailoring helps" in headline) == helps == (about.verdict == "tailoring_helps")
    assert ("rules did worse" in headline) == worse
    assert ("not been checked" in headline) == (not checked)
    assert ("not shown to help" in text) == (checked and not helps and not worse)
    assert ("the rules did better" in text) == helps
    assert policy.rules or not re.search("[Tt]he(se)? rules", text)
    assert "Give" not in text
    assert len(re.findall(r"\.(?: |$)", about.sentence)) <= 2
    assert "Usual" in about.sentence or not checked
    if helps:
        assert ("within the budget" in headline) == bool(result.settings.budget)
        assert ("counting harms and costs" in headline) == bool(result.settings.min_benefit)
    if "who should have it first" in headline:
        assert result.settings.budget and not helps and not worse and best != "Usual"
    assert about.better_arm == (arms.best if checked and arms.clearly else None)
    if checked and not helps:
        assert ("does not settle" in text) != arms.clearly
        assert ("Overall," in text) == arms.clearly
    if winner := re.search(
        r"Overall, (\w+) (did better|did best|gained)|worse than giving everyone (\w+)", headline
    ):
        assert arms.clearly
        assert (winner[1] or winner[3]) == best
    if "did not gain enough" in headline:
        assert best == "Usual"


def test_the_flowchart_is_no_firmer_than_the_answer():
    for result in cases("binary", "lower", 2):
        policy, picture = result.policy, flowchart_svg(result.policy)
        warned = re.search("Unconfirmed|For study only|Nobody has checked", picture)
        assert bool(warned) == (bool(policy.rules) and result.verdict != "tailoring_helps")
        assert "for everyone" not in picture or policy.provenance.better_arm == policy.default


def allowed_for_everyone(result):
    return NAMES[:1] if result.settings.budget else NAMES


def check_numbers(result):
    outcome, text = result.cohort.outcome, result.policy.provenance.in_full
    kind, tolerance = outcome.kind, 0.06 * KINDS[outcome.kind][1]
    table = {row.label: row.value for row in value_rows(EvaluatedPolicy.fitted(result))}
    unit = {"continuous": "points", "binary": "in 100", "survival": "time units"}[kind]
    ways = "higher|lower|more|fewer|longer|shorter"
    between_arms = re.search(
        rf"({NUMBER}) (?:{unit} )?({ways}) (?:patients in 100 )?with (\w+) than with (\w+)", text
    )
    if between_arms:
        size, way, *pair = between_arms.groups()
        first, second = (result.arms.values[NAMES.index(name)].estimate for name in pair)
        direction = 1 if way in ("higher", "more", "longer") else -1
        assert direction * shown(size, kind) == pytest.approx(first - second, abs=tolerance)
        assert unit in between_arms[0]
    against_arm = re.search(
        rf"rules did (better|worse) than giving everyone (\w+) by ({NUMBER}) {unit} ", text
    )
    if against_arm:
        way, name, size = against_arm.groups()
        lead = table["The rules, on held-out patients"].estimate - table[f"Everyone gets {name}"].estimate
        assert (1 if way == "better" else -1) * shown(size, kind) == pytest.approx(
            outcome.sign * lead, abs=tolerance
        )
        # Nobody can give everyone an arm that is rationed.
        assert name in allowed_for_everyone(result)
    if span := re.search(
        rf"from ({NUMBER}) {unit} worse to ({NUMBER}) {unit} better than giving everyone (\w+)", text
    ):
        lead = result.check.vs_arms[NAMES.index(span[3])]
        ends = sorted([outcome.sign * lead.low, outcome.sign * lead.high])
        assert [-shown(span[1], kind), shown(span[2], kind)] == pytest.approx(ends, abs=tolerance)
    if at_random := re.search(
        rf"rules did (better|worse) than giving .* at random by ({NUMBER}) {unit} ", text
    ):
        way, size = at_random.groups()
        lead = outcome.sign * result.check.vs_random.estimate
        assert (1 if way == "better" else -1) * shown(size, kind) == pytest.approx(lead, abs=tolerance)
    if result.verdict == "tailoring_helps":
        assert shown(re.search(rf"95% interval ({NUMBER}) to", text)[1], kind) > 0
        assert against_arm or at_random
    assert not re.search(r"[−-]\d| 0(\.0+)? (in 100|points|more|fewer)|  |\.\.", text)
    return bool(between_arms), bool(against_arm), bool(span)


@pytest.mark.parametrize("arm_count", [2, 3, 6])
@pytest.mark.parametrize("better", ["higher", "lower"])
@pytest.mark.parametrize("kind", KINDS)
def test_no_sentence_contradicts_another_or_its_table(kind, better, arm_count):
    compared = []
    for result in cases(kind, better, arm_count):
        check_claims(result)
        compared.append(check_numbers(result))
    assert np.sum(compared, axis=0).min() > 30


def words(result, **more):
    question = Question.of(more.pop("cohort", result.cohort), None, result.settings)
    overspend, has_rules = more.pop("overspend", None), bool(result.policy.rules)
    conclusion = conclude(question, result.arms, result.check, has_rules=has_rules, overspend=overspend)
    about = answer(question, result.policy, conclusion, **more)
    return f"{about.headline}. {about.in_full}"


def test_the_usual_finding_names_the_better_arm_and_what_was_tried():
    assert words(case("continuous", "higher", 2, 5, 0, 0, None, False)) == (
        "Overall, Alpha did better than Usual. Result was 20.0 points higher with Alpha than with Usual "
        "(95% interval 16.0 to 24.0). Tailoring was not shown to help: none of 5 characteristics reliably "
        "picked out anyone who does better on Usual."
    )


@pytest.mark.parametrize("lead", [2, 0.4, -2])
def test_a_validation_speaks_of_this_trial(lead):
    text = words(case("binary", "lower", 2, 5, lead, 0, None, True), validation=True)
    assert "held-out" not in text
    assert "in this trial" in text.lower()
    assert ("This trial confirms" in text) == (lead > 1)


def test_a_policy_that_was_allowed_no_rule_says_nothing_of_the_characteristics():
    assert "characteristics" not in words(case("binary", "lower", 2, 5, 0, 0, None, False), searched=False)


def test_observational_data_are_named_in_the_headline():
    result = case("binary", "lower", 2, 0.5, 0, 0, None, False)
    text = words(result, cohort=replace(result.cohort, observational=True))
    assert "(observational data). " in text
    assert "trial" not in text


def test_the_reason_for_no_check_is_given():
    text = words(case("binary", "lower", 2, 5, np.nan, 0, None, True), unchecked="Too few clusters.")
    assert text.startswith(
        "No verdict: these data cannot show which arm is better, or for whom. Too few clusters."
    )


def test_with_several_arms_those_clearly_behind_are_named_and_no_others():
    assert "Clearly behind Alpha: Gamma, Delta and Omega." in words(
        case("binary", "lower", 6, 0.5, 0, 0, None, False)
    )
    assert "that could be chance" in words(case("binary", "lower", 6, 1.2, 0, 0, None, False))


@pytest.mark.parametrize("lead", [2, 0.4, -2])
@pytest.mark.parametrize("clearly", [True, False])
def test_a_budget_that_a_second_trial_exceeds_is_never_called_kept(lead, clearly):
    result = case("binary", "lower", 2, 5, lead, 0, 0.3, True)
    text = words(result, validation=True, overspend=Overspend(0.66 if clearly else 0.32, clearly))
    headline = text.partition(". ")[0]
    assert "within the budget" not in text
    assert ("66%" if clearly else "32%") in text
    assert ("exceed the budget" in headline) == (clearly or lead != 0.4)
    assert ("This trial confirms" in headline) == (lead > 1 and not clearly)


def test_every_headline_that_makes_a_claim_names_the_population():
    for result in cases("binary", "lower", 2):
        women = replace(result.cohort, filters=(RowFilter("sex is female", of_patients=True),))
        text = words(result, cohort=women)
        assert text.startswith("Among patients whose sex is female, ") == (result.check is not None)
