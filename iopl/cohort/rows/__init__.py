"""Which rows of a table are analysed, and how they depend on each other."""
