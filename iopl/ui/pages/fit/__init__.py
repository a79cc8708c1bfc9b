"""The Fit page: the settings of a fit, and the fit as it runs."""
