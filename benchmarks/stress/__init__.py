"""Seeded cold starts of every exchanger and system. The tests run a few, and `make stress` many."""
