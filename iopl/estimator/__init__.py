"""Our learner: on gains as `RuleLearner`, and on raw outcomes, in scikit-learn's manner, as `IOPL`."""

from iopl.estimator.rule_learner import RuleLearner
from iopl.estimator.scikit import IOPL

__all__ = ["IOPL", "RuleLearner"]
