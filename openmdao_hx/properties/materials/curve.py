"""A solid's property against temperature.

Unlike the fluids' `Curves`, which call a table, these are plain arithmetic: a number gives a number, and
second derivatives exist.
"""

from dataclasses import dataclass
from functools import cached_property

import casadi as ca
from scipy.interpolate import PchipInterpolator

from ...core.smooth import Expr, clip, smooth_max, smooth_min

#: Corners are rounded over this fraction of their temperature, on either side.
_ROUNDING = 0.002


@dataclass(frozen=True)
class CryogenicFit:
    """NIST's form: log10 of the value is a polynomial in log10 T, lowest power first."""

    coefficients: tuple[float, ...]
    T_min: float = 4.0

    def __call__(self, T: Expr) -> Expr:
        x, total = ca.log10(T), self.coefficients[-1]
        for coefficient in reversed(self.coefficients[:-1]):
            total = total * x + coefficient
        return 10.0**total


@dataclass(frozen=True)
class Curve:
    """Monotone cubic pieces through points, held constant beyond them. One point is a constant."""

    T: tuple[float, ...]
    values: tuple[float, ...]
    #: The temperatures beyond which a result is reported as out of range.
    lower: float | None = None
    upper: float | None = None
    #: Takes over below the first point, which must lie on it.
    cold: CryogenicFit | None = None

    def __call__(self, T: Expr) -> Expr:
        first, last = self.T[0], self.T[-1]
        if self.cold is None:
            start = self.values[0] + 0.0 * T  # a constant still has the shape of T
        else:
            floor = smooth_max(T, self.cold.T_min, _ROUNDING * self.cold.T_min)
            start = self.cold(smooth_min(floor, first, self._rounding(first)))
        if len(self.T) == 1:
            return start

        held = smooth_min(smooth_max(T, first, self._rounding(first)), last, self._rounding(last))
        total = start
        for left, right, (cubic, square, linear) in zip(self.T, self.T[1:], self._pieces, strict=False):
            x = clip(held - left, 0.0, right - left)
            total = total + x * (linear + x * (square + x * cubic))
        return total

    def _rounding(self, corner: float) -> float:
        # Narrower than the span, so that the two rounded ends never meet.
        span = self.T[-1] - self.T[0] or self.T[0]
        return min(_ROUNDING * corner, span / 4.0)

    @cached_property
    def _pieces(self) -> list[list[float]]:
        return PchipInterpolator(self.T, self.values).c[:3].T.tolist()
