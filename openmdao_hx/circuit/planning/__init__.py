"""Turns a description into a flowsheet: fluids, wires, unknowns, and the order in which the parts run."""
