"""Fits tables to CoolProp, and keeps them. Only `cache` and `names` are quick to import."""
