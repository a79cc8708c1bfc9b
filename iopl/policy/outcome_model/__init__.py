"""The outcome to expect on each arm, from coefficients and summaries that hold no patient's row.

`effects/outcome_model/` fits it. The offline calculator's script follows `prediction.py` step by step.
"""
