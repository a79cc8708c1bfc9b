"""Reader studies: the facilitator's page, and the participants'."""
