"""Evaluates designs: together or one by one, here or on workers."""
