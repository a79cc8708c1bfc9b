"""Launching the server, guarding its requests, and signing in."""
