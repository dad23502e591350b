"""How close a cooled wall is to taking ice from humid air."""

import casadi as ca

from ..core.equations.ranges import Range
from ..core.equations.variables import Variables
from ..core.smooth import Expr, smooth_min

_MELTING = 273.15
_MOLAR_MASS_RATIO = 0.62195


def frost_point(vapour_pressure: Expr) -> Expr:
    """Murphy and Koop (2005), eq. 8, which holds above 115 K and goes on falling below that."""
    log = ca.log(ca.fmax(vapour_pressure, 1e-200))
    return (1.814625 * log + 6190.134) / (29.120 - log)


def report_icing(v: Variables, walls: Expr, pressures: Expr) -> None:
    """Ice needs a wall below both the melting and the frost point. The air is taken to keep its water."""
    humidity = v.input(
        "humidity", 0.005, None, "Water vapour in the cooled air, over its dry mass", at_least=0
    )
    vapour = pressures * humidity / (_MOLAR_MASS_RATIO + humidity)
    limits = smooth_min(frost_point(vapour), _MELTING, 0.5)
    words = "Least margin of a wall to the temperature at which it takes ice from the cooled air"
    v.output("icing_margin", ca.mmin(walls - limits), "K", words)
    span = Range("a positive icing margin", "wall / temperature at which ice forms", walls / limits, lower=1)
    v.note_ranges("cooled air", [span])
