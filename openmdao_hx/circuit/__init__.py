"""Thermal systems from parts and paths: wiring, ordering, tearing, balances and off-design points."""
