"""Heating above the critical pressure."""

from ..core.equations.ranges import Range
from ..core.smooth import Expr, smooth_max
from .result import Correlated


def mokry(Re: Expr, Pr: Expr, *, density_ratio: Expr) -> Correlated:
    """Nu of turbulent flow in a heated tube: Mokry et al. (2011).

    `Re` and Nu use the diameter and bulk properties. `Pr` takes the mean heat capacity between bulk
    and wall, `(h_w - h_b) / (T_w - T_b)`, and `density_ratio` is wall over bulk. The fit is to water
    rising in a 10 mm tube: any other fluid is an extrapolation that the ranges do not show. The
    result is at least the laminar value.
    """
    source = "Mokry et al. (2011)"
    Nu = 0.0061 * Re**0.904 * Pr**0.684 * density_ratio**0.564
    ranges = (
        Range(source, "Reynolds number", Re, lower=1e4),
        Range(source, "wall / bulk density", density_ratio, upper=1.0),
    )
    return Correlated(smooth_max(Nu, 48.0 / 11.0, 1.0), ranges)
