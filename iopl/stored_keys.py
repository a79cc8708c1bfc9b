"""The keys under which each class is stored. They belong to the stored formats, and never change.

To rename a field, keep its key and write `key=field`. A new field needs a key here and a default in its
class. Any other change needs a migration.
"""

from dataclasses import fields
from typing import Any

_KEYS = {
    # Policy files, and the comparators' trees.
    "Arm": "value name",
    "Column": "name kind label unit levels level_labels low high optional recode",
    "Rule": "conditions arm",
    "Interval": "column low high missing includes_low includes_high only_missing",
    "Categories": "column values missing",
    # Data sets.
    "ReadOptions": "table encoding separator decimal header_row last_row as_written",
    "Attachment": "name content options labels_only patient_id join_id leading_zeros",
    # The choices of an analysis.
    "Setup": (
        "rename units kinds order missing genuine replace value_labels treatment treated control outcome "
        "better covariates baseline observational event event_value horizon adjust_for treated_name "
        "control_name outcome_name where patient_id repeats arms cluster imputation strata weights visit "
        "outcome_visit baseline_visit start date_order censored_value competing_value exposure harms "
        "benefits outcome_options"
    ),
    "Filter": "column relation values",
    "Settings": (
        "method rules penalty max_conditions min_patients min_benefit costly_arm outcome_model solver "
        "time_limit seed smoothing max_share"
    ),
    # Results.
    "Result": (
        "setup settings cohort scores rewards policy training empirical_risk arms check sizes search "
        "warnings versions overlap stability heterogeneity estimates unchecked own_models method_scores "
        "further"
    ),
    "Cohort": (
        "covariates columns arm y outcome arms rows rows_read event adjust_columns observational exclusions "
        "warnings checksum design source simulated untried table filters competing exposure further grades"
    ),
    "Outcome": "kind label better unit horizon event competing per is_net",
    "RowFilter": "words of_patients test",
    "FurtherOutcome": "name outcome y weight event competing exposure is_competing",
    "FurtherEstimates": "scores expected by_risk",
    "ArmValues": "values differences",
    "Exclusion": "reason by_arm neither",
    "TrialDesign": "cluster patient imputation stratum weight sources notes recording unrecorded",
    "Scores": "by_arm outcome",
    "SingleArms": "values differences best clearly further weighted competing_shares outweighed",
    "Estimate": "estimate low high",
    "HeldOutEvaluation": "value vs_arms verdict vs_random shares further net_value outweighed",
    "SizePoint": "rules conditions policy training check chosen",
    "SearchSummary": "status objective bound seconds columns nodes certified",
    "Overlap": "propensity balance extreme_share poor",
    "Balance": "label before after",
    "Stability": "policies usage cut_offs arm_shares",
    "Heterogeneity": "p_value modifiers contrast by_risk by_benefit",
    "Quarter": "patients effect reference",
    "PatientEstimates": "expected held_out benefit_rank",
    # Jobs, comparisons and simulations.
    "Progress": "stage fraction seconds curve policy bounds",
    "Comparison": "entries max_conditions complete version smoothed",
    "Entry": "method size training empirical_risk check policy tree card weights",
    "DecisionTree": "root columns",
    "TreeNode": "patients arm fork",
    "Split": "question yes no",
    "ScoreCard": "terms threshold counts",
    "Term": "column per_unit by_level missing",
    "SimulationFindings": "design results policies version",
    "SimulationDesign": "scenario rules repeats scores nuisance outcome_model methods seed smoothing",
    "Regret": "method rules regret low high by_seed",
    # Reader studies.
    "Design": "introduction consent rating_question use_question arms systems",
    "System": "instructions picture dark_picture tasks origin narrow_picture dark_narrow_picture",
    "PatientTask": "facts correct",
}


def stored_keys(kind: Any) -> dict[str, str]:
    """For each field of a dataclass, its key. Raises `TypeError` if the class has drifted from its keys."""
    entries = (entry.partition("=") for entry in _KEYS.get(kind.__name__, "").split())
    keys = {field or key: key for key, _, field in entries}
    if unmatched := keys.keys() ^ {field.name for field in fields(kind)}:
        raise TypeError(f"{kind.__name__} and {__name__} disagree on {', '.join(sorted(unmatched))}.")
    return keys
