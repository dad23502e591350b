"""Saturated liquid and vapour, and the groups that two-phase correlations share.

The correlations are singular at both ends of the dome and at the critical point. The guarded groups
here keep them bounded, and are exact elsewhere.
"""

from typing import NamedTuple

from ..core.equations.ranges import Range
from ..core.smooth import Expr, smooth_clip, smooth_max, smooth_min

GRAVITY = 9.80665


class Phases(NamedTuple):
    """Saturated liquid (`_l`) and vapour (`_g`) at one pressure, in SI units."""

    rho_l: Expr
    rho_g: Expr
    mu_l: Expr
    mu_g: Expr
    k_l: Expr
    cp_l: Expr
    h_fg: Expr
    surface_tension: Expr
    reduced_pressure: Expr


def held_quality(quality: Expr) -> Expr:
    """Quality, kept 0.001 inside the dome."""
    return smooth_clip(quality, 1e-3, 1.0 - 1e-3, 1e-3)


def held_density_difference(phases: Phases) -> Expr:
    """`rho_l - rho_g`, at least 0.1 % of `rho_l`."""
    return phases.rho_l * smooth_max(1.0 - phases.rho_g / phases.rho_l, 1e-3, 1e-3)


def held_surface_tension(phases: Phases) -> Expr:
    """Surface tension, at least 1e-7 N/m: a thousandth of liquid helium's."""
    return smooth_max(phases.surface_tension, 1e-7, 1e-7)


def held_prandtl(phases: Phases, source: str) -> tuple[Expr, Range]:
    """The liquid's Prandtl number, which diverges at the critical point, held at 50; and its range."""
    prandtl = phases.mu_l * phases.cp_l / phases.k_l
    return smooth_min(prandtl, 50.0, 10.0), Range(source, "liquid Prandtl number", prandtl, upper=40.0)


def held_boiling_number(phases: Phases, G: Expr, heat_flux: Expr, source: str) -> tuple[Expr, Range]:
    """`|q| / (G h_fg)`, held between 1e-8 and 0.01; and its range."""
    signed = heat_flux / (G * smooth_max(phases.h_fg, 1.0, 1.0))
    number = (signed * signed + 1e-16) ** 0.5
    return smooth_min(number, 0.01, 0.005), Range(source, "boiling number", number, upper=5e-3)
