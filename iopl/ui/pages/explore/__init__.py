"""The Explore page: the patients, the rules and the figures, changed by hand."""
