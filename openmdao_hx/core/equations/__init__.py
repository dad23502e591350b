"""Variables, ports, checks and ranges, and the OpenMDAO components that are made from them."""
