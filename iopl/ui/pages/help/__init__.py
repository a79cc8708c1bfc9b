"""The Help page: how to go from a file to an answer, how to read it, and a glossary."""
