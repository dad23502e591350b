"""Turns equations written once into OpenMDAO components with exact partials."""
