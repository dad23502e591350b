"""What a correlation returns."""

from typing import NamedTuple

from ..core.equations.ranges import Range
from ..core.smooth import Expr


class Surface(NamedTuple):
    """Heat transfer and friction of a surface at one Reynolds number."""

    #: Colburn factor, St Pr^(2/3) = Nu / (Re Pr^(1/3)).
    j: Expr
    #: Fanning friction factor, a quarter of Darcy's.
    f: Expr
    ranges: tuple[Range, ...]


class Correlated(NamedTuple):
    """One value, and the limits of the data behind it."""

    value: Expr
    ranges: tuple[Range, ...]
