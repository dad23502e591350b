"""Runs the published cases and writes docs/validation.md."""
