"""From a table to the patients of an analysis.

`build.build_cohort` takes a table and a `Setup`, and returns a `Cohort`. On the way, `variables` reads the
columns, `rows` settles the arms, visits and design, `outcomes` reads the outcome, and `covariates` the rest.
"""
