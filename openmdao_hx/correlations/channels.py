"""Fully developed single-phase flow in smooth, straight channels.

`Re` and Nu use the hydraulic diameter, the mean velocity and bulk properties. Friction factors are
Fanning's. The entry length is left out, which understates both h and f in a short laminar channel.
"""

import casadi as ca

from ..core.equations.ranges import Range
from ..core.smooth import Expr, blend, mix, smooth_clip, smooth_max, smooth_min
from .result import Correlated, Surface


def rectangular_channel(Re: Expr, Pr: Expr, *, aspect_ratio: Expr) -> Surface:
    """A rectangular channel heated on all four walls, at any Re up to 5e6.

    `aspect_ratio` is the ratio of the sides, either way up.
    """
    return _channel(Re, Pr, laminar_nusselt(aspect_ratio), laminar_f_Re(aspect_ratio))


def round_tube(Re: Expr, Pr: Expr) -> Surface:
    """A round tube with uniform heat flux, at any Re up to 5e6."""
    return _channel(Re, Pr, 48.0 / 11.0, 16.0)


def _channel(Re: Expr, Pr: Expr, laminar_Nu: Expr, f_Re: Expr) -> Surface:
    Nu = channel_nusselt(Re, Pr, laminar=laminar_Nu)
    return Surface(Nu.value / (Re * Pr ** (1.0 / 3.0)), channel_friction(Re, laminar=f_Re), Nu.ranges)


def short_over_long(aspect_ratio: Expr) -> Expr:
    """The ratio of a rectangle's sides, folded smoothly to at most 1."""
    return smooth_min(aspect_ratio, 1.0 / aspect_ratio, 0.05)


def laminar_f_Re(aspect_ratio: Expr) -> Expr:
    """`f Re` of laminar flow in a rectangle: Shah and London (1978)."""
    a = short_over_long(aspect_ratio)
    return 24.0 * (1.0 + a * (-1.3553 + a * (1.9467 + a * (-1.7012 + a * (0.9564 - 0.2537 * a)))))


def laminar_nusselt(aspect_ratio: Expr) -> Expr:
    """Nu of laminar flow in a rectangle with the H1 wall condition: Shah and London (1978)."""
    a = short_over_long(aspect_ratio)
    return 8.235 * (1.0 + a * (-2.0421 + a * (3.0853 + a * (-2.4765 + a * (1.0578 - 0.1861 * a)))))


def gnielinski(Re: Expr, Pr: Expr) -> Expr:
    """Turbulent Nu: Gnielinski (1976) with Konakov's friction. Unguarded: keep `Re` above 3000."""
    root = 8.0**-0.5 / (1.8 * ca.log10(Re) - 1.5)  # of Darcy's factor over 8
    return root * root * (Re - 1000.0) * Pr / (1.0 + 12.7 * root * (Pr ** (2.0 / 3.0) - 1.0))


def channel_nusselt(Re: Expr, Pr: Expr, *, laminar: Expr) -> Correlated:
    """Nu: `laminar` up to Re 2300, then linear in Re to `gnielinski` at 4000 (Gnielinski, 2013)."""
    turbulent_share = (smooth_clip(Re, 2300.0, 4000.0, 200.0) - 2300.0) / 1700.0
    Nu = mix(laminar, gnielinski(smooth_max(Re, 4000.0, 200.0), Pr), turbulent_share)
    source = "Gnielinski (2013)"
    ranges = (
        Range(source, "Reynolds number", Re, upper=5e6),
        Range(source, "Prandtl number", Pr, 0.5, 2000.0).weighted(turbulent_share),
    )
    return Correlated(Nu, ranges)


def channel_friction(Re: Expr, *, laminar: Expr) -> Expr:
    """Fanning f: `laminar / Re`, then the transition and turbulent laws of Bhatti and Shah (1987).

    Laminar flow ends where the transition law overtakes it: at Re 2100 in a round tube, and between
    1900 and 2800 in a rectangle. The laws hold up to Re 1e7.
    """
    transition = 0.0054 + 2.3e-8 * Re**1.5
    turbulent = 0.00128 + 0.1143 * Re ** (-1.0 / 3.2154)
    return smooth_max(laminar, Re * blend(Re, 3500.0, 4500.0, transition, turbulent), 1.0) / Re
