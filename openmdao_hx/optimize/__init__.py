"""Optimisation drivers."""
