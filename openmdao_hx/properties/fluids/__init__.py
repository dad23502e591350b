"""Evaluates fluids in equations, from tables that are given to it."""
