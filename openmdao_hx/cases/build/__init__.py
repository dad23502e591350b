"""A checked description to an OpenMDAO Problem."""
