"""Fluids, materials and the atmosphere."""
