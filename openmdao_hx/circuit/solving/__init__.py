"""Finds a flowsheet's unknowns at every node."""
