"""Joins to other aircraft and engine tools. Each is imported by its own name, and never by the core."""
