"""A surface of no particular kind, for studies made before a topology is chosen."""

from ..core.equations.ranges import Range
from ..core.smooth import Expr, smooth_max, smooth_min
from .result import Surface


def generic_surface(Re: Expr, *, length_ratio: Expr) -> Surface:
    """Milten's regression over the surfaces of Kays and London, for Re 2000 to 20 000.

    `length_ratio` is the undisturbed flow length over the hydraulic diameter, which `Re` uses too.
    The data lie within 40 % of this j and 60 % of this f. Below Re 500 both go as 1/Re.
    """
    ratio = smooth_min(length_ratio, 90.0, 15.0)  # j would rise without limit in a long channel
    held = smooth_max(Re, 500.0, 250.0)
    j = 0.360 * ratio**-0.401 * held**-0.413 + 2.13e-5 * ratio
    f = 0.492 * ratio**-0.501 * held**-0.232

    source = "Milten et al. (2024)"
    ranges = (
        Range(source, "Reynolds number", Re, 2000.0, 2e4),
        Range(source, "undisturbed length / hydraulic diameter", length_ratio, 0.645, 73.8),
    )
    return Surface(j * held / Re, f * held / Re, ranges)
