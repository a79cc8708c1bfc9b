"""An analysis in which every name and value is something that must not be acted on."""

from functools import cache

import numpy as np

from tests.trials import analyze, planted_trial

TEXT = "<b>x</b> a_b*c* ![x](y) '; -- =1+1 %{x} {{7}} &lt; </svg><script>\"$a$"


@cache
def hostile_result(kind="binary", text=TEXT):
    table = planted_trial(400, effect=3)
    is_old = table["age"] > 55
    table = table.assign(
        arm=table["arm"] + text, site=np.where(is_old, f"old {text}", f"young {text}"), age=None
    ).rename(columns={"site": f"site {text}", "weight": f"weight {text}"})
    covariates = [f"site {text}", f"weight {text}"]
    return analyze(
        table,
        kind,
        treated=[f"drug{text}"],
        control=[f"placebo{text}"],
        covariates=covariates,
        outcome_name=f"outcome {text}",
        units={covariates[1]: text, "days": text},
        rules=2,
        observational=True,
        stability=True,
    )
