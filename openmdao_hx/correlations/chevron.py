"""Channels between chevron plates.

`angle` is the corrugation's, from the flow direction: 0 gives straight channels. `diameter` is
`2 gap / enlargement_factor`, the mass flux G is on `gap * width`, and h holds on the developed area.
"""

import math

import casadi as ca

from ..core.equations.ranges import Range
from ..core.smooth import Expr, blend, mix, smooth_clip, smooth_max, smooth_min, step
from .phases import (
    GRAVITY,
    Phases,
    held_boiling_number,
    held_density_difference,
    held_prandtl,
    held_quality,
    held_surface_tension,
)
from .result import Correlated, Surface

_DEGREE = math.pi / 180.0


def enlargement_factor(*, gap: Expr, wavelength: Expr) -> Expr:
    """Developed over projected area of a sine corrugation; `gap` is twice its amplitude."""
    # A sine wave is as long as an ellipse's perimeter, for which this is Ramanujan's second formula.
    major = ca.sqrt(1.0 + (math.pi * gap / wavelength) ** 2)
    flatness = 3.0 * ((major - 1.0) / (major + 1.0)) ** 2
    return (major + 1.0) / 2.0 * (1.0 + flatness / (10.0 + ca.sqrt(4.0 - flatness)))


def chevron(Re: Expr, Pr: Expr, *, angle: Expr) -> Surface:
    """Single-phase flow: Martin (1996) in the form of the VDI Heat Atlas, for Re 200 to 10 000.

    The loss is `4 f (L / diameter) G^2 / (2 rho)`, with L the straight length from port to port.
    The factor for the viscosity at the wall is left out.
    """
    held = _held_angle(angle)
    turbulent, fast = step(Re, 1800.0, 2200.0), smooth_max(Re, 1000.0, 500.0)
    along = mix(64.0 / Re, (1.8 * ca.log10(fast) - 1.5) ** -2, turbulent)
    across = mix(597.0 / Re + 3.85, 39.0 * fast**-0.289, turbulent)

    cos = ca.cos(held)
    in_furrows = cos / ca.sqrt(0.18 * ca.tan(held) + 0.36 * ca.sin(held) + along / cos)
    darcy = (in_furrows + (1.0 - cos) / ca.sqrt(3.8 * across)) ** -2
    j = 0.122 * (darcy * Re * Re * ca.sin(2.0 * held)) ** 0.374 / Re

    source = "Martin (1996)"
    ranges = (
        Range(source, "Reynolds number", Re, 200.0, 1e4),
        Range(source, "chevron angle (deg)", angle / _DEGREE, 10.0, 80.0),
        Range(source, "Prandtl number", Pr, lower=0.5),
    )
    return Surface(j, darcy / 4.0, ranges)


def chevron_boiling(
    phases: Phases, *, G: Expr, quality: Expr, diameter: Expr, heat_flux: Expr, angle: Expr
) -> Correlated:
    """h of flow boiling on a wet wall: Amalfi, Vakili-Farahani and Thome (2016).

    It is at least that of the whole flow as liquid. Dry-out is left to the caller.
    """
    source = "Amalfi, Vakili-Farahani and Thome (2016)"
    x, tension = held_quality(quality), held_surface_tension(phases)
    boiling_number, boiling_range = held_boiling_number(phases, G, heat_flux, source)
    Pr, prandtl_range = held_prandtl(phases, source)
    steepness, density_ratio = _held_angle(angle) / (70.0 * _DEGREE), phases.rho_l / phases.rho_g
    Re = G * diameter / phases.mu_l
    bond = GRAVITY * held_density_difference(phases) * diameter**2 / tension
    weber = G * G * diameter * (x / phases.rho_g + (1.0 - x) / phases.rho_l) / tension

    # Both groups diverge as the surface tension vanishes at the critical point.
    held_weber, held_bond = smooth_min(weber, 600.0, 100.0), smooth_min(bond, 120.0, 20.0)
    confined = 982.0 * steepness**1.101 * held_weber**0.315 * boiling_number**0.320 * density_ratio**-0.224
    flow = (x * G * diameter / phases.mu_g) ** 0.135 * Re**0.351 * boiling_number**0.198
    free = 18.495 * steepness**0.248 * flow * held_bond**0.235 * density_ratio**-0.223
    Nu = _above_liquid(blend(bond, 3.0, 5.0, confined, free), Re, Pr, angle)

    ranges = (
        boiling_range,
        prandtl_range,
        Range(source, "liquid-only Reynolds number", Re, 40.0, 5400.0),
        Range(source, "chevron angle (deg)", angle / _DEGREE, 27.0, 70.0),
        Range(source, "Bond number", bond, upper=100.0),
        Range(source, "Weber number", weber, upper=500.0).weighted(1.0 - step(bond, 3.0, 5.0)),
        Range(source, "liquid / vapour density", density_ratio, 19.0, 1350.0),
    )
    return Correlated(Nu * phases.k_l / diameter, ranges)


def chevron_condensation(
    phases: Phases, *, G: Expr, quality: Expr, diameter: Expr, angle: Expr
) -> Correlated:
    """h of condensation: Yan, Lio and Lin (1999), fitted to R134a in one plate of 60 degrees.

    It is at least that of the whole flow as liquid. The fit itself does not respond to `angle`.
    """
    source = "Yan, Lio and Lin (1999)"
    x = held_quality(quality)
    Pr, prandtl_range = held_prandtl(phases, source)
    Re = G * diameter / phases.mu_l
    equivalent_Re = Re * (1.0 - x + x * ca.sqrt(phases.rho_l / phases.rho_g))
    Nu = _above_liquid(4.118 * equivalent_Re**0.4 * Pr ** (1.0 / 3.0), Re, Pr, angle)

    ranges = (
        prandtl_range,
        Range(source, "mass flux (kg/m^2/s)", G, 60.0, 120.0),
        Range(source, "chevron angle (deg)", angle / _DEGREE, 55.0, 65.0),
        Range(source, "reduced pressure", phases.reduced_pressure, 0.17, 0.23),
    )
    return Correlated(Nu * phases.k_l / diameter, ranges)


def _held_angle(angle: Expr) -> Expr:
    """Martin's Nu vanishes at 0 and at 90 degrees, which a real channel's does not."""
    return smooth_clip(angle, 8.0 * _DEGREE, 82.0 * _DEGREE, 2.0 * _DEGREE)


def _above_liquid(Nu: Expr, Re: Expr, Pr: Expr, angle: Expr) -> Expr:
    liquid = chevron(Re, Pr, angle=angle).j * Re * Pr ** (1.0 / 3.0)
    return liquid * smooth_max(Nu / liquid, 1.0, 0.1)
