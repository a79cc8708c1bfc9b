"""The outcome model as model.js walks it. Its arrays are those of the policy file."""

from typing import Any

import numpy as np

from iopl.lookup.calculator.words import link_words
from iopl.lookup.further_outcomes import further_models
from iopl.policy import Column, Policy, as_text
from iopl.policy.outcome_model import prediction, reading
from iopl.policy.outcome_model.model import OutcomeModel, Term
from iopl.policy.outcome_model.saved import write_model


def model_tables(policy: Policy, fields: list[Column]) -> dict[str, Any] | None:
    if policy.model is None:
        return None
    further = [
        _tables(each.model, fields) | {"title": each.title, "weight": each.weight}
        for each in further_models(policy)
    ]
    return _tables(policy.model, fields) | {"further": further}


def _tables(model: OutcomeModel, fields: list[Column]) -> dict[str, Any]:
    saved, names = write_model(model, lambda _: None), [column.name for column in fields]
    terms = [
        _term_table(term, written) | {"field": names.index(term.column.name), "positions": list(where)}
        for term, written, where in zip(model.terms, saved["terms"], model.positions, strict=True)
    ]
    links = [
        {key: written[key] for key in ("first", "last", "values")} | link_words(link.outcome)
        for link, written in zip(model.links, saved["links"], strict=True)
    ]
    below = np.cumsum(model.node_weights) - model.node_weights / 2
    return {
        **{key: saved[key] for key in ("products", "covariance", "coefficients", "uncertainty", "nodes")},
        "productMeans": saved["product_means"],
        "nodeWeights": saved["node_weights"],
        "middleNodes": np.interp([0.1, 0.9], below, model.nodes).tolist(),
        "terms": terms,
        "links": links,
        "arms": model.arms,
        "patients": model.patients,
        "numbers": model.slopes,
        "armMisfit": model.arm_misfit,
        "farthest": model.farthest,
        "z": prediction.Z,
        "shapeMisfit": prediction.SHAPE_MISFIT,
        "thinVariance": prediction.THIN_VARIANCE,
        "reach": reading.REACH,
        "unlikeAnybody": prediction.UNLIKE_ANYBODY,
        "farOutside": "{title} of {value} is far outside the trial's range ({span}).",
        "justOutside": "{title} of {value} is just outside the trial's range ({span}).",
    }


def _term_table(term: Term, written: dict[str, Any]) -> dict[str, Any]:
    column = term.column
    table = {
        "rows": len(term.table),
        "table": written["table"],
        "ifMissing": written["if_missing"],
        "knots": written["knots"],
    }
    if column.kind != "number":
        table["unseen"] = f"Nobody in the trial had this {column.title}."
        table["rare"] = {
            k: f"Few of the trial's patients had {column.title} “{column.level_title(column.levels[k])}”."
            for k in term.rare
        }
    elif len(term.knots):
        span = f"about {as_text(term.knots[0])} to {as_text(term.knots[-1])} {column.unit}".strip()
        table |= {"title": column.title, "span": span, "quantiles": written["quantiles"]}
    return table
