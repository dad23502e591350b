"""Draws the plots. `openmdao_hx.plots` exports those that are public."""
