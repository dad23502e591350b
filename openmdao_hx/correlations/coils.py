"""Flow in and over helically coiled tubes, and free convection around a level one."""

import math

import casadi as ca

from ..core.equations.ranges import Range
from ..core.smooth import Expr, mix, smooth_max, step
from .result import Correlated, Surface


def coil_transition(curvature: Expr) -> Expr:
    """The Reynolds number at which a coil turns turbulent: Srinivasan et al. (1968)."""
    return 2100 * (1 + 12 * ca.sqrt(curvature))


def coiled_tube(Re: Expr, Pr: Expr, *, curvature: Expr) -> Surface:
    """Inside a coil, with `Re` on the bore. `curvature` is the bore over the helix's osculating diameter.

    Laminar: Manlapaz and Churchill (1981), with Mishra and Gupta's (1979) friction. Turbulent: Petukhov and
    Popov (1963) on Ito's (1959) friction.
    """
    helical = Re * ca.sqrt(curvature)
    straight = 4.364 + 4.636 * (helical**2 * Pr / (helical**2 * Pr + 1342)) ** 2
    laminar_Nu = (straight**3 + 1.816 * (helical / (1 + 1.15 / Pr)) ** 1.5) ** (1 / 3)
    laminar_f = 16 / Re * (1 + 0.033 * ca.log10(ca.fmax(helical, 1.0)) ** 4)

    fast = smooth_max(Re, 1500.0, 300.0)
    f = ca.sqrt(curvature) * (0.00725 + 0.076 * (fast * curvature**2) ** -0.25)
    divisor = 1.07 + 900 / fast - 0.63 / (1 + 10 * Pr) + 12.7 * ca.sqrt(f / 2) * (Pr ** (2 / 3) - 1)
    turbulent = step(Re / coil_transition(curvature), 0.85, 1.35)
    Nu = mix(laminar_Nu, f / 2 * fast * Pr / divisor, turbulent)
    ranges = (
        Range("Srinivasan et al. (1968)", "bore / coil diameter", curvature, 0.004, 0.1),
        Range("Ito (1959)", "Re (bore / coil diameter)^2", Re * curvature**2, 0.034, 300.0).weighted(
            turbulent
        ),
        Range("Petukhov and Popov (1963)", "Prandtl number", Pr, lower=0.5).weighted(turbulent),
    )
    return Surface(Nu / (Re * Pr ** (1 / 3)), mix(laminar_f, f, turbulent), ranges)


def coil_bank(Re: Expr, Pr: Expr, *, angle: Expr) -> Surface:
    """Over layers wound in alternate senses at pitches of 1.5 diameters: Britting's fits to Groehn (1990).

    `Re` is on the outer diameter and the speed in the gaps, and `angle` is from the axis. Each tube that is
    crossed loses `4 f` dynamic pressures.
    """
    held, degrees = smooth_max(Re, 10.0, 5.0), angle * 180 / math.pi
    Nu = 0.4005 * Pr**0.36 * (held * ca.sin(angle)) ** 0.5793
    loss = 69034 * degrees**-2.6777 * held ** (-58.8943 * degrees**-1.4619) * held / Re
    source = "Britting's fit to Groehn (1990)"
    ranges = (
        Range(source, "Reynolds number", Re, 2e3, 4e5),
        Range(source, "coil angle (deg)", degrees, lower=45.0),
    )
    return Surface(Nu / (Re * Pr ** (1 / 3)), loss / 4, ranges)


def free_cylinder(Ra: Expr, Pr: Expr) -> Correlated:
    """Nu around a level cylinder in a still fluid, on its outer diameter: Churchill and Chu (1975)."""
    Nu = (
        0.6 + 0.387 * smooth_max(Ra, 1e-6, 1e-6) ** (1 / 6) / (1 + (0.559 / Pr) ** (9 / 16)) ** (8 / 27)
    ) ** 2
    return Correlated(Nu, (Range("Churchill and Chu (1975)", "Rayleigh number", Ra, upper=1e12),))
